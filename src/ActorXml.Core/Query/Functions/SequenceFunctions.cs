namespace ActorXml.Core.Query;

internal static class SequenceFunctions
{
    /// <summary>What a sort or a set takes for each item, beside the item.</summary>
    private const int BytesPerEntry = 96;

    public static readonly Function[] All =
    [
        new("empty", 1, 1, Yields.Boolean, (in a) => Item.Of(!a.Exists(0))),
        new("exists", 1, 1, Yields.Boolean, (in a) => Item.Of(a.Exists(0))),
        new("data", 0, 1, Yields.Anything, (in a) => Sequence.Of(a.Atomics(0))) { DefaultsToContext = true, Stream = StreamData },
        new("head", 1, 1, Yields.Anything, (in a) => a.Take(0, 1).First),
        new("tail", 1, 1, Yields.Anything, (in a) => a[0] is { Count: > 1 } items ? items.Slice(1, items.Count - 1) : Sequence.Empty) { Stream = (a, receive) => StreamWindow(a, 1, int.MaxValue, receive) },
        new("reverse", 1, 1, Yields.Anything, Reverse),
        new("unordered", 1, 1, Yields.Anything, (in a) => a[0]) { Stream = (a, receive) => a.Stream(0, receive) },
        new("subsequence", 2, 3, Yields.Anything, Subsequence) { Stream = StreamSubsequence },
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
        if (a.Run.HasLargeDocuments && a.Run.AreTooManyToList(start))
        {
            var gatherer = new PartGatherer(int.MaxValue);
            StreamWindow(a, start, count, gatherer.Add);
            return gatherer.ToSequence(NodeOrder.Unknown);
        }

        return ListedWindow(a, start, count);
    }

    private static Sequence ListedWindow(in Arguments a, int start, int count)
    {
        var items = count == 0 ? Sequence.Empty : a.Take(0, start + count);
        return items.Slice(start, Math.Min(count, items.Count - start));
    }

    /// <summary>A short prefix is better asked for as such, because then less is read.</summary>
    private static bool StreamSubsequence(Arguments a, PartReceiver receive)
    {
        var (start, count) = CoreFunctions.Window(a, int.MaxValue);
        return a.Run.AreTooManyToList((long)start + count) ? StreamWindow(a, start, count, receive) : receive(ListedWindow(a, start, count));
    }

    private static bool StreamWindow(Arguments a, int start, int count, PartReceiver receive)
    {
        long passed = 0, end = (long)start + count;
        bool wasStopped = false;
        a.Stream(0, part =>
        {
            int from = (int)Math.Clamp(start - passed, 0, part.Count), to = (int)Math.Clamp(end - passed, 0, part.Count);
            passed += part.Count;
            wasStopped = !receive(part.Slice(from, to - from));
            return !wasStopped && passed < end;
        });
        return !wasStopped;
    }

    private static bool StreamData(Arguments a, PartReceiver receive) => a.Stream(0, part => part.Items().All(item =>
    {
        a.Run.Poll();
        long mark = a.Run.Budget.Loose;
        var value = item.Atomized();
        a.Run.Budget.Charge(Footprints.TextBulk(value));
        bool goesOn = receive(value);
        a.Run.Budget.ReleaseTo(mark);
        return goesOn;
    }));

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
        var seen = new HashSet<Item>(AtomicOrder.Equality);
        var values = default(SequenceBuilder);
        var ofSet = default(QueryMemory.Holding);
        a.ForEach(0, item =>
        {
            var value = item.Atomized();
            if (!seen.Add(value))
                return;
            ofSet.Add(BytesPerEntry);
            values.AddNew(value);
        });
        ofSet.Drop();
        return values.ToSequence();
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
        a.Run.Budget.Charge(2L * items.Count * BytesPerEntry);
        var keyed = items.Items().Zip(Sequence.Of(items.Items().Select(item => item.Atomized())).Items(), (item, key) => (Item: item, Key: key)).ToList();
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
