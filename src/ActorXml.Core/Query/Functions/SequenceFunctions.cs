namespace ActorXml.Core.Query;

internal static class SequenceFunctions
{
    public static readonly Function[] All =
    [
        new("empty", 1, 1, Yields.Boolean, (in a) => Item.Of(!a.Exists(0))),
        new("exists", 1, 1, Yields.Boolean, (in a) => Item.Of(a.Exists(0))),
        new("data", 0, 1, Yields.Anything, (in a) => Sequence.Of(a.Atomics(0))) { DefaultsToContext = true },
        new("head", 1, 1, Yields.Anything, (in a) => a.Take(0, 1).First),
        new("tail", 1, 1, Yields.Anything, (in a) => a[0] is { Count: > 1 } items ? items.Slice(1, items.Count - 1) : Sequence.Empty),
        new("reverse", 1, 1, Yields.Anything, Reverse),
        new("unordered", 1, 1, Yields.Anything, (in a) => a[0]),
        new("subsequence", 2, 3, Yields.Anything, Subsequence),
        new("insert-before", 3, 3, Yields.Anything, InsertBefore),
        new("remove", 2, 2, Yields.Anything, Remove),
        new("distinct-values", 1, 2, Yields.Anything, DistinctValues),
        new("index-of", 2, 3, Yields.Number, IndexOf),
        new("sort", 1, 1, Yields.Anything, Sort),
        new("deep-equal", 2, 3, Yields.Boolean, DeepEqual),
        Counted("zero-or-one", "FORG0003", 0, 1),
        Counted("one-or-more", "FORG0004", 1, int.MaxValue),
        Counted("exactly-one", "FORG0005", 1, 1),
        new("error", 0, 3, Yields.Nodes, (in a) => throw a.Error(
            a.Count > 0 && a.Typed(0, ItemType.QName) is { IsNone: false } code ? code.AsQName.Local : "FOER0000",
            a.Count > 1 ? a.Text(1) : "The query called error()."))
        { Needs = Need.Fresh },
    ];

    private static Function Counted(string name, string code, int least, int most) => new(name, 1, 1, Yields.Anything, (in a) =>
        a[0] is var items && items.Count >= least && items.Count <= most ? items : throw a.Error(code, $"{name}() was given {items.Count} items."));

    private static Sequence Reverse(in Arguments a)
    {
        var items = a[0];
        return Sequence.Of(Enumerable.Range(1, items.Count).Select(i => items[items.Count - i]));
    }

    private static Sequence Subsequence(in Arguments a)
    {
        var (start, count) = CoreFunctions.Window(a, int.MaxValue);
        var items = count == 0 ? Sequence.Empty : a.Take(0, start + count);
        return items.Slice(start, Math.Min(count, items.Count - start));
    }

    private static Sequence InsertBefore(in Arguments a)
    {
        var items = a[0];
        int before = (int)Math.Clamp(a.Required(1, ItemType.Integer).AsInteger, 1, items.Count + 1L) - 1;
        return Sequence.Of(items.Items().Take(before).Concat(a[2].Items()).Concat(items.Items().Skip(before)));
    }

    private static Sequence Remove(in Arguments a)
    {
        long position = a.Required(1, ItemType.Integer).AsInteger;
        return Sequence.Of(a[0].Items().Where((_, i) => i + 1 != position));
    }

    private static Sequence DistinctValues(in Arguments a)
    {
        a.Collation(1);
        return Sequence.Of(a.Atomics(0).Distinct(AtomicOrder.Equality));
    }

    private static Sequence IndexOf(in Arguments a)
    {
        a.Collation(2);
        var sought = a.Atomic(1) is { IsNone: false } item ? item : throw a.Mismatch(1, "one value", "empty");
        return Sequence.Of(a.Atomics(0).Index().Where(entry => AtomicOrder.AreEqual(entry.Item, sought) == true).Select(entry => Item.Of(entry.Index + 1L)));
    }

    private static Sequence Sort(in Arguments a)
    {
        var items = a[0];
        SequenceBuilder.CheckSize(items.Count);
        var keyed = items.Items().Select(item => (Item: item, Key: item.Atomized())).ToList();
        AtomicOrder.CheckComparable(keyed.Select(entry => entry.Key));
        return Sequence.Of(keyed.OrderBy(entry => entry.Key, Comparer<Item>.Create(AtomicOrder.Compare)).Select(entry => entry.Item));
    }

    private static Sequence DeepEqual(in Arguments a)
    {
        a.Collation(2);
        Sequence left = a[0], right = a[1];
        bool equal = left.Count == right.Count;
        for (int i = 0; equal && i < left.Count; i++)
        {
            a.Run.Poll();
            equal = DeepEquality.AreEqual(left[i], right[i]);
        }

        return Item.Of(equal);
    }
}
