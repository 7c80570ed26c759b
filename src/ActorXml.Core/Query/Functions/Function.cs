namespace ActorXml.Core.Query;

internal delegate Sequence FunctionBody(in Arguments arguments);

/// <summary>A built-in function.</summary>
internal sealed record Function(string Name, int MinArguments, int MaxArguments, Yields Yields, FunctionBody Body)
{
    /// <summary>Whether a call with the fewest arguments gets the context item as one more.</summary>
    public bool DefaultsToContext { get; init; }

    /// <summary>For a function that XPath 1.0 has too: the most arguments that it takes there.</summary>
    public int? InXPath1 { get; init; }

    public Need Needs { get; init; }
}

internal sealed class FunctionCall(int offset, Function function, Expr[] arguments)
    : Expr(offset, Needs.Of(arguments) | function.Needs, function.Yields)
{
    public string Name => function.Name;

    public Expr[] Operands => arguments;

    public override Sequence Evaluate(Run run, in Focus focus) => function.Body(new Arguments(this, run.At(Offset), focus));
}
