namespace ActorXml.Core.Query;

/// <summary>A run of <c>and</c> or of <c>or</c>, evaluated from the left as far as needed.</summary>
internal sealed class Junction(bool isAnd, Expr[] operands) : BooleanExpr(operands[0].Offset, Needs.Of(operands))
{
    /// <summary>The conditions that must all hold for this one to hold.</summary>
    public static Expr[] Conjuncts(Expr condition) =>
        condition is Junction { IsAnd: true } junction ? [.. junction.Operands.SelectMany(Conjuncts)] : [condition];

    public bool IsAnd => isAnd;

    public Expr[] Operands => operands;

    public override bool Test(Run run, in Focus focus)
    {
        foreach (var operand in operands)
        {
            if (operand.Test(run, focus) != isAnd)
                return !isAnd;
        }

        return isAnd;
    }
}

/// <summary>A comparison of values. The operator is one of the six general ones, whatever rules the subclass follows.</summary>
internal abstract class Comparison(int offset, Expr left, Operator comparison, Expr right, Yields yields = Yields.Boolean)
    : Expr(offset, Needs.Of(left, right), yields)
{
    private const int WorthATable = 8;

    public Expr Left { get; } = left;

    public Operator Operator { get; } = comparison;

    public Expr Right { get; } = right;

    /// <summary>The place in the run's memory for a table of one side's values.</summary>
    public int Memory { get; init; }

    /// <summary>Whether each side must be one item, as with <c>eq</c>.</summary>
    public virtual bool TakesSingles => false;

    /// <summary>The operator that says the same with the sides swapped.</summary>
    public static Operator Mirrored(Operator comparison) => comparison switch
    {
        Operator.Less => Operator.Greater,
        Operator.LessOrEqual => Operator.GreaterOrEqual,
        Operator.Greater => Operator.Less,
        Operator.GreaterOrEqual => Operator.LessOrEqual,
        _ => comparison,
    };

    public override Sequence Evaluate(Run run, in Focus focus) => Item.Of(Test(run, focus));

    public abstract override bool Test(Run run, in Focus focus);

    /// <summary>Whether some pair of items compares true. Each node is read at most once.</summary>
    protected bool AnyPair(Run run, in Sequence left, in Sequence right)
    {
        run.At(Offset);
        if (left.IsEmpty || right.IsEmpty)
            return false;
        if (left.Count == 1 && right.Count == 1)
        {
            Item one = left.First, other = right.First;
            return Operator is Operator.Equal or Operator.NotEqual && one.AsNode is { } node && other.Type == ItemType.String
                ? node.HasStringValue(other.StringValue) == (Operator == Operator.Equal)
                : Compare(one.Atomized(), other.Atomized());
        }

        if (Operator == Operator.Equal && (left.Count > right.Count ? Share(run, left, right) : Share(run, right, left)) is { } share)
            return share;

        var atomized = left.Count > 1 ? Sequence.Of(right.Items().Select(item => item.Atomized())) : right;
        foreach (var item in left)
        {
            var one = item.Atomized();
            foreach (var other in atomized)
            {
                run.Poll();
                if (Compare(one, other.Atomized()))
                    return true;
            }
        }

        return false;
    }

    protected abstract bool Compare(Item left, Item right);

    /// <summary>
    /// Whether two sides share a value, from a table of the larger. That pays if both are long, or if the same long side
    /// comes again, as in <c>a[@ref = //b/@id]</c>. Null if the pairs must be compared.
    /// </summary>
    private bool? Share(Run run, in Sequence larger, in Sequence smaller)
    {
        if (larger.Count < WorthATable || larger.IsRange)
            return null;
        ref var last = ref run.Memory(Memory);
        if (!last.Value.IsSameList(larger))
        {
            (last.Value, last.Index) = (larger, null);
            last.Holding.Drop();
            if (smaller.Count < WorthATable)
                return null;
        }

        if (last.Index is null)
            last.Holding.Add((long)larger.Count * JoinIndex.BytesPerKey);
        last.Index ??= new JoinIndex(larger, [.. larger.Items().Select((item, position) => (item.Atomized(), position))], run.IsXPath1, untypedIsText: false);
        return ((JoinIndex)last.Index).HasEqual(smaller);
    }
}

internal sealed class XPathComparison(int offset, Expr left, Operator comparison, Expr right) : Comparison(offset, left, comparison, right)
{
    public override bool Test(Run run, in Focus focus)
    {
        Sequence left = Left.Evaluate(run, focus), right = Right.Evaluate(run, focus);
        return XPathValues.IsBoolean(left) && right.IsNodeSet ? Compare(left.First, Item.Of(!right.IsEmpty))
            : XPathValues.IsBoolean(right) && left.IsNodeSet ? Compare(Item.Of(!left.IsEmpty), right.First)
            : AnyPair(run, left, right);
    }

    protected override bool Compare(Item left, Item right) => XPathValues.Compare(left, Operator, right);
}
