namespace ActorXml.Core.Query;

/// <summary>What is known of a result before it is computed.</summary>
internal enum Yields : byte { Anything, Nodes, Boolean, Text, Number }

/// <summary>The context item with its position. The default value is an absent focus.</summary>
internal readonly record struct Focus(Item Item, int Position, int Size)
{
    public static Focus On(Item item) => new(item, 1, 1);
}

/// <summary>Takes the next part of a value, which may be empty. False says that it wants no more.</summary>
internal delegate bool PartReceiver(Sequence part);

/// <summary>
/// An expression with its names resolved, ready to run. It never changes: all state is in the <see cref="Run"/>. Callers
/// that need less than the whole value say so, because every node that is touched becomes a lock.
/// </summary>
internal abstract class Expr(int offset, Needs needs, Yields yields = Yields.Anything)
{
    /// <summary>Where errors point in the text.</summary>
    public int Offset => offset;

    public Needs Needs => needs;

    public Yields Yields => yields;

    /// <summary>Whether, as a predicate, it may depend on the position of the item.</summary>
    public bool IsPositional => yields is Yields.Anything or Yields.Number || needs.Has(Need.Position | Need.Size);

    /// <summary>Whether <see cref="Stream"/> may give more than one part.</summary>
    public virtual bool Streams => false;

    /// <summary>Whether its value is always nodes in document order, none twice.</summary>
    public virtual bool IsSorted => false;

    /// <summary>The expression without the wrappers that change only how it runs.</summary>
    public static Expr Unwrap(Expr expr) => expr switch
    {
        Hoisted hoisted => Unwrap(hoisted.Inner),
        StackCheck check => Unwrap(check.Inner),
        SearchedComparison searched => searched.Inner,
        _ => expr,
    };

    public abstract Sequence Evaluate(Run run, in Focus focus);

    /// <summary>A prefix of the value that has at least its first <paramref name="count"/> items.</summary>
    public virtual Sequence Take(Run run, in Focus focus, int count) => Evaluate(run, focus);

    /// <summary>A suffix of the value that has at least its last <paramref name="count"/> items.</summary>
    public virtual Sequence TakeLast(Run run, in Focus focus, int count) => Evaluate(run, focus);

    /// <summary>Hands over the value in parts, and keeps none that it has handed over. False if the receiver stopped it.</summary>
    public virtual bool Stream(Run run, in Focus focus, PartReceiver receive) => receive(Evaluate(run, focus));

    /// <summary>Hands over each item, and gives their number.</summary>
    public long ForEach(Run run, in Focus focus, Action<Item> receive)
    {
        long count = 0;
        Stream(run, focus, part =>
        {
            foreach (var item in part)
            {
                run.Poll();
                receive(item);
            }

            count += part.Count;
            return true;
        });
        return count;
    }

    public virtual int Count(Run run, in Focus focus) => Streams ? CountParts(run, focus) : Evaluate(run, focus).Count;

    public virtual bool Exists(Run run, in Focus focus) => !Take(run, focus, 1).IsEmpty;

    /// <summary>The effective boolean value.</summary>
    public virtual bool Test(Run run, in Focus focus) => yields == Yields.Nodes ? Exists(run, focus) : ToBoolean(run, Evaluate(run, focus));

    /// <summary>Adds the value to a tree as element content. Constructors override it to build in place.</summary>
    public virtual void Write(Run run, in Focus focus, TreeBuilder tree, ref bool afterAtomic)
    {
        var value = Evaluate(run, focus);
        Write(run.At(offset), value, tree, ref afterAtomic);
    }

    public static void Write(Run run, in Sequence value, TreeBuilder tree, ref bool afterAtomic)
    {
        foreach (var item in value)
        {
            run.Poll();
            if (item.AsNode is { } node)
                tree.Copy(node);
            else
                tree.AddText(afterAtomic ? " " + item.StringValue : item.StringValue);
            run.CheckLength(tree.OpenTextLength);
            afterAtomic = !item.IsNode;
        }
    }

    /// <summary>The atomized value, which must be one item or none.</summary>
    public Item Atomic(Run run, in Focus focus)
    {
        var value = Evaluate(run, focus);
        return value.Count <= 1 ? value.First.Atomized() : throw Error(run, ErrorCodes.Type, $"Expected at most one item, but found {value.Count}.");
    }

    public bool ToBoolean(Run run, in Sequence value)
    {
        run.At(offset);
        return run.IsXPath1 ? XPathValues.ToBoolean(value) : value.ToBoolean();
    }

    public QueryException Error(Run run, string code, string reason) => run.At(offset).Error(code, reason);

    /// <summary>Gathers parts until there are at least so many items.</summary>
    protected Sequence Gather(Run run, in Focus focus, int count)
    {
        var gatherer = new PartGatherer(count);
        Stream(run, focus, gatherer.Add);
        return gatherer.ToSequence(IsSorted ? NodeOrder.Sorted : NodeOrder.Unknown);
    }

    protected int CountParts(Run run, in Focus focus)
    {
        long count = 0;
        return Stream(run, focus, part => (count += part.Count) <= int.MaxValue)
            ? (int)count
            : throw Error(run, ErrorCodes.Limit, $"A sequence cannot have more than {int.MaxValue} items.");
    }
}

/// <summary>An expression whose value is one boolean.</summary>
internal abstract class BooleanExpr(int offset, Needs needs) : Expr(offset, needs, Yields.Boolean)
{
    public sealed override Sequence Evaluate(Run run, in Focus focus) => Item.Of(Test(run, focus));

    public abstract override bool Test(Run run, in Focus focus);
}
