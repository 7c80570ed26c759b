namespace ActorXml.Core.Query;

internal sealed class GeneralComparison(int offset, Expr left, Operator comparison, Expr right) : Comparison(offset, left, comparison, right)
{
    public override bool Test(Run run, in Focus focus) => AnyPair(run, Left.Evaluate(run, focus), Right.Evaluate(run, focus));

    protected override bool Compare(Item left, Item right) => AtomicOrder.CompareGeneral(left, Operator, right);
}

internal sealed class ValueComparison(int offset, Expr left, Operator comparison, Expr right) : Comparison(offset, left, comparison, right)
{
    public override bool TakesSingles => true;

    public override Sequence Evaluate(Run run, in Focus focus)
    {
        Item left = Left.Atomic(run, focus), right = Right.Atomic(run, focus);
        run.At(Offset);
        return left.IsNone || right.IsNone ? Sequence.Empty : Item.Of(Compare(left, right));
    }

    public override bool Test(Run run, in Focus focus) => Evaluate(run, focus).First.AsBoolean;

    protected override bool Compare(Item left, Item right) => AtomicOrder.Compare(left, Operator, right);
}

internal sealed class NodeComparison(int offset, Expr left, Operator comparison, Expr right) : Expr(offset, Needs.Of(left, right), Yields.Boolean)
{
    public override Sequence Evaluate(Run run, in Focus focus)
    {
        if (NodeOf(left, run, focus) is not { } one || NodeOf(right, run, focus) is not { } other)
            return Sequence.Empty;
        int order = DocumentOrder.Compare(one, other);
        return Item.Of(comparison switch { Operator.Is => order == 0, Operator.Precedes => order < 0, _ => order > 0 });
    }

    private static Documents.Node? NodeOf(Expr operand, Run run, in Focus focus) =>
        operand.Evaluate(run, focus) is { Count: <= 1, IsNodeSet: true } value
            ? value.First.AsNode
            : throw operand.Error(run, ErrorCodes.Type, "Each side of a node comparison must be at most one node.");
}

internal sealed class XQueryArithmetic(Expr first, Link[] links) : ArithmeticExpr(first, links)
{
    public override Sequence Evaluate(Run run, in Focus focus)
    {
        var result = First.Atomic(run, focus);
        for (int i = 0; i < Links.Length && !result.IsNone; i++)
        {
            var operand = Links[i].Operand.Atomic(run, focus);
            run.At(Links[i].Offset);
            result = operand.IsNone ? operand : Arithmetic.Apply(result, Links[i].Operator, operand);
        }

        return result;
    }
}

internal sealed class RangeExpr(int offset, Expr from, Expr to) : Expr(offset, Needs.Of(from, to), Yields.Number)
{
    private static readonly SequenceType Bound = new("xs:integer?", AtomicType.Named("integer"), null, Occurrence.Optional);

    public Expr From => from;

    public Expr To => to;

    public override Sequence Evaluate(Run run, in Focus focus)
    {
        Item first = from.Atomic(run, focus), last = to.Atomic(run, focus);
        run.At(Offset);
        (first, last) = (Bound.Convert(first, "The start of a range").First, Bound.Convert(last, "The end of a range").First);
        if (first.IsNone || last.IsNone || first.AsInteger > last.AsInteger)
            return Sequence.Empty;
        var count = (Int128)last.AsInteger - first.AsInteger + 1;
        return count <= int.MaxValue
            ? Sequence.Range(first.AsInteger, (int)count)
            : throw Error(run, ErrorCodes.Limit, $"A range cannot have more than {int.MaxValue} items.");
    }
}

/// <summary>The comma operator.</summary>
internal sealed class Concatenation(int offset, Expr[] parts)
    : Expr(offset, Needs.Of(parts), Array.TrueForAll(parts, part => part.Yields == Yields.Nodes) ? Yields.Nodes : Yields.Anything), IUnion
{
    public Expr[] Members => parts;

    public override bool Streams => true;

    public override Sequence Evaluate(Run run, in Focus focus) => Take(run, focus, int.MaxValue);

    public override Sequence Take(Run run, in Focus focus, int count)
    {
        var items = default(SequenceBuilder);
        for (int i = 0; i < parts.Length && items.Count < count; i++)
            items.Add(parts[i].Evaluate(run, focus));
        return items.ToSequence();
    }

    public override bool Stream(Run run, in Focus focus, PartReceiver receive)
    {
        foreach (var part in parts)
        {
            long mark = run.Budget.Loose;
            if (!part.Stream(run, focus, receive))
                return false;
            run.Budget.ReleaseTo(mark);
        }

        return true;
    }

    public override void Write(Run run, in Focus focus, TreeBuilder tree, ref bool afterAtomic)
    {
        foreach (var part in parts)
            part.Write(run, focus, tree, ref afterAtomic);
    }
}

/// <summary>A run of the operator <c>!</c>.</summary>
internal sealed class SimpleMap(Expr source, Expr[] bodies) : Expr(source.Offset, source.Needs | Needs.Of(bodies).Without(Need.Focus), bodies[^1].Yields)
{
    public Expr Source => source;

    public Expr[] Bodies => bodies;

    public override bool Streams { get; } = bodies.Length <= StackCheck.Interval && !Needs.Of(bodies).Has(Need.Size);

    public override bool Stream(Run run, in Focus focus, PartReceiver receive) =>
        Streams ? source.Stream(run, focus, bodies.Reverse().Aggregate(receive, (next, body) => Mapping(run, body, next))) : receive(Evaluate(run, focus));

    public override Sequence Evaluate(Run run, in Focus focus)
    {
        if (Streams && run.HasLargeDocuments)
            return Gather(run, focus, int.MaxValue);
        var items = source.Evaluate(run, focus);
        foreach (var body in bodies)
        {
            var results = default(SequenceBuilder);
            for (int i = 0; i < items.Count; i++)
            {
                run.Poll();
                long mark = run.Budget.Loose;
                results.Add(body.Evaluate(run, new Focus(items[i], i + 1, items.Count)));
                run.Budget.ReleaseTo(mark);
            }

            items = results.ToSequence();
        }

        return items;
    }

    /// <summary>Streams a body's value for each item that it receives. The body must not ask how many those are.</summary>
    public static PartReceiver Mapping(Run run, Expr body, PartReceiver next)
    {
        int position = 0;
        return part =>
        {
            run.EnsureStack(body.Offset);
            foreach (var item in part)
            {
                run.Poll();
                long mark = run.Budget.Loose;
                if (!body.Stream(run, new Focus(item, ++position, position), next))
                    return false;
                run.Budget.ReleaseTo(mark);
            }

            return true;
        };
    }
}
