namespace ActorXml.Core.Query;

// Operators and calls.
internal sealed partial class Binder
{
    private Expr Chain(ChainSyntax chain)
    {
        var first = Bind(chain.First);
        var kind = chain.Links[0].Operator;
        Link[] links = [.. chain.Links.Select(link => new Link(link.Offset, link.Operator, Bind(link.Operand)))];
        return kind switch
        {
            Operator.Or or Operator.And => new Junction(kind == Operator.And, [first, .. links.Select(link => link.Operand)]),
            Operator.Union or Operator.Intersect or Operator.Except => new SetOperation(first, links),
            >= Operator.Add => new XPathArithmetic(first, links),
            _ => XPathComparisons(first, links),
        };
    }

    /// <summary>XPath 1.0 lets comparisons chain, each taking the truth of the one before.</summary>
    private static Expr XPathComparisons(Expr left, Link[] links)
    {
        for (int i = 0; i < links.Length; i++)
            left = new XPathComparison(links[i].Offset, i % StackCheck.Interval == 1 ? new StackCheck(left) : left, links[i].Operator, links[i].Operand);
        return left;
    }

    private XPathArithmetic Sign(SignSyntax sign) =>
        new XPathArithmetic(Bind(sign.Operand), [new Link(sign.Offset, Operator.Multiply, new Constant(sign.Offset, Item.Of(sign.Negates ? -1 : 1)))]);

    private FunctionCall Call(CallSyntax call) => BuiltIn(call, call.Name.Prefix.Length == 0 ? FunctionLibrary.Named(call.Name.Local) : null);

    private FunctionCall BuiltIn(CallSyntax call, Function? function)
    {
        if (function is null || (IsXPath1 && function.InXPath1 is null))
            throw Error(call.Offset, "XPST0017", $"The function {call.Name}() is not {(function is null ? "declared or supported" : "part of XPath 1.0; it needs XQuery")}.");

        int count = call.Arguments.Count, least = function.MinArguments, most = IsXPath1 ? function.InXPath1!.Value : function.MaxArguments;
        if (count < least || count > most)
        {
            string takes = least == most ? $"{least}" : most == int.MaxValue ? $"{least} or more" : $"{least} to {most}";
            throw Error(call.Offset, "XPST0017", $"The function {call.Name}() takes {takes} argument{(most == 1 && least == 1 ? "" : "s")}, not {count}.");
        }

        var arguments = Bind(call.Arguments);
        return new FunctionCall(call.Offset, function, function.DefaultsToContext && count == least ? [.. arguments, Context(call.Offset)] : arguments);
    }
}
