using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>
/// A result that is kept while what it depends on stays the same. Comparing the stamp of the innermost variable is enough:
/// an outer variable cannot change without the inner one being bound again.
/// </summary>
internal struct Remembered
{
    public Sequence Value;

    /// <summary>How many items were asked for when the value was computed.</summary>
    public int Taken;
    public bool? Exists;
    public int? Count;
    public object? Index;
    public SearchCost? Searches;

    /// <summary>Whether the value has been streamed instead of kept.</summary>
    public bool WasStreamed;

    /// <summary>Pays for the value and the index.</summary>
    public QueryMemory.Holding Holding;
    private long _stamp;
    private long _tree;
    private Node? _item;

    /// <summary>The entry for a place in the plan, emptied if it is out of date.</summary>
    public static ref Remembered Current(Run run, int index, Needs needs, in Focus focus)
    {
        long stamp = needs.LastSlot < 0 ? 0 : run.Frame[needs.LastSlot].Stamp;
        var node = needs.Has(Need.Focus) ? focus.Item.AsNode : null;
        long tree = node?.TreeOrder ?? 0;
        var item = needs.Has(Need.Item) ? node : null;
        ref var entry = ref run.Memory(index);
        if (entry._stamp != stamp || entry._tree != tree || !ReferenceEquals(entry._item, item) || (node is null && needs.Has(Need.Focus)))
        {
            entry.Holding.Drop();
            entry = new Remembered { _stamp = stamp, _tree = tree, _item = item };
        }

        return ref entry;
    }
}

/// <summary>
/// An expression that does not depend on the loop around it. It runs when it is first needed, not before the loop, so it
/// raises no error and takes no lock that the plain evaluation would not.
/// </summary>
internal sealed class Hoisted(Expr inner, int memory) : Expr(inner.Offset, inner.Needs, inner.Yields)
{
    public Expr Inner => inner;

    public override bool Streams { get; } = inner.Streams;

    public override bool IsSorted { get; } = inner.IsSorted;

    public override Sequence Evaluate(Run run, in Focus focus) => Take(run, focus, int.MaxValue);

    // A recursive function may reuse the entry while the inner expression runs, so each method looks it up again to store.
    public override Sequence Take(Run run, in Focus focus, int count)
    {
        ref var entry = ref Entry(run, focus);
        if (entry.Taken >= count)
            return entry.Value;

        // A caller that wants more than last time may go on doing so, and gets everything at once.
        int taken = entry.Taken == 0 ? count : int.MaxValue;
        long mark = run.Budget.Loose;
        var value = taken == int.MaxValue ? inner.Evaluate(run, focus) : inner.Take(run, focus, taken);
        entry = ref Entry(run, focus);
        (entry.Value, entry.Taken) = (value, taken);
        entry.Holding.Keep(run.Budget, mark, value);
        return value;
    }

    /// <summary>In large documents a value is kept only once it is asked for again, and has not proved too long.</summary>
    public override bool Stream(Run run, in Focus focus, PartReceiver receive)
    {
        ref var entry = ref Entry(run, focus);
        bool isWorthKeeping = entry.WasStreamed && !run.AreTooManyToList(entry.Count ?? 0);
        if (!Streams || !run.HasLargeDocuments || entry.Taken == int.MaxValue || isWorthKeeping)
            return receive(Evaluate(run, focus));
        entry.WasStreamed = true;
        return StreamAndCount(run, focus, receive);
    }

    public override bool Exists(Run run, in Focus focus)
    {
        if (Entry(run, focus).Exists is { } known)
            return known;
        bool exists = inner.Exists(run, focus);
        Entry(run, focus).Exists = exists;
        return exists;
    }

    public override int Count(Run run, in Focus focus)
    {
        if (Entry(run, focus).Count is { } known)
            return known;
        int count = inner.Count(run, focus);
        Entry(run, focus).Count = count;
        return count;
    }

    private bool StreamAndCount(Run run, in Focus focus, PartReceiver receive)
    {
        long count = 0;
        bool ranToEnd = inner.Stream(run, focus, part =>
        {
            count += part.Count;
            return receive(part);
        });
        if (ranToEnd && count <= int.MaxValue)
            Entry(run, focus).Count = (int)count;
        return ranToEnd;
    }

    private ref Remembered Entry(Run run, in Focus focus) => ref Remembered.Current(run, memory, Needs, focus);
}
