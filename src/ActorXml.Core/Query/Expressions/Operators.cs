using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>An operator with its right operand, in a run of operators of one precedence.</summary>
internal readonly record struct Link(int Offset, Operator Operator, Expr Operand)
{
    public static Needs NeedsOf(Expr first, Link[] links) => first.Needs | Needs.Of(links.Select(link => link.Operand));
}

/// <summary>A run of arithmetic operators of one precedence.</summary>
internal abstract class ArithmeticExpr(Expr first, Link[] links) : Expr(first.Offset, Link.NeedsOf(first, links), Yields.Number)
{
    public Expr First { get; } = first;

    public Link[] Links { get; } = links;
}

internal sealed class XPathArithmetic(Expr first, Link[] links) : ArithmeticExpr(first, links)
{
    public override Sequence Evaluate(Run run, in Focus focus)
    {
        double result = XPathValues.ToNumber(First.Take(run, focus, 1).First);
        foreach (var link in Links)
            result = Arithmetic.OnDoubles(result, link.Operator, XPathValues.ToNumber(link.Operand.Take(run, focus, 1).First));
        return Item.OfXPathNumber(result);
    }
}

/// <summary>A run of <c>union</c>, or of <c>intersect</c> and <c>except</c>.</summary>
internal sealed class SetOperation(Expr first, Link[] links) : Expr(first.Offset, Link.NeedsOf(first, links), Yields.Nodes), IUnion
{
    public Expr[]? Members => links[0].Operator == Operator.Union ? [first, .. links.Select(link => link.Operand)] : null;

    public override Sequence Evaluate(Run run, in Focus focus)
    {
        var nodes = NodesOf(first, run, focus).ToList();
        foreach (var link in links)
        {
            run.Poll();
            var others = NodesOf(link.Operand, run, focus);
            if (link.Operator == Operator.Union)
            {
                nodes.AddRange(others);
                nodes.RequireRoom();
                continue;
            }

            var set = others.ToHashSet();
            nodes.RemoveAll(node => set.Contains(node) == (link.Operator == Operator.Except));
        }

        DocumentOrder.Sort(nodes);
        return Sequence.Of(nodes, NodeOrder.Sorted);
    }

    private static IEnumerable<Node> NodesOf(Expr operand, Run run, in Focus focus) =>
        operand.Evaluate(run, focus).Items().Select(item =>
            item.AsNode ?? throw operand.Error(run, ErrorCodes.Type, $"Only nodes can be combined as sets, but this is {item.TypeName}."));
}
