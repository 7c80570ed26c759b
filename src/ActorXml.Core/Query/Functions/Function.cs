namespace ActorXml.Core.Query;

internal delegate Sequence FunctionBody(in Arguments arguments);

internal delegate bool StreamingBody(Arguments arguments, PartReceiver receive);

/// <summary>A built-in function.</summary>
internal sealed record Function(string Name, int MinArguments, int MaxArguments, Yields Yields, FunctionBody Body)
{
    /// <summary>Whether a call with the fewest arguments gets the context item as one more.</summary>
    public bool DefaultsToContext { get; init; }

    /// <summary>For a function that XPath 1.0 has too: the most arguments that it takes there.</summary>
    public int? InXPath1 { get; init; }

    public Need Needs { get; init; }

    /// <summary>Gives the same value in parts, if the function can do that when its first argument does.</summary>
    public StreamingBody? Stream { get; init; }
}

internal sealed class FunctionCall(int offset, Function function, Expr[] arguments)
    : Expr(offset, Needs.Of(arguments) | function.Needs, function.Yields)
{
    public string Name => function.Name;

    public Expr[] Operands => arguments;

    public override bool Streams { get; } = function.Stream is not null && arguments[0].Streams;

    public override Sequence Evaluate(Run run, in Focus focus)
    {
        long mark = run.Budget.Loose;
        var value = function.Body(new Arguments(this, run.At(Offset), focus));
        if (value.Count == 1 && Footprints.TextBulk(value.First) is > 0 and var text)
        {
            run.Budget.ReleaseTo(mark);
            run.Budget.Charge(text);
        }

        run.Budget.ReleaseTo(mark, value);
        return value;
    }

    public override bool Stream(Run run, in Focus focus, PartReceiver receive) =>
        Streams ? function.Stream!(new Arguments(this, run.At(Offset), focus), receive) : receive(Evaluate(run, focus));
}
