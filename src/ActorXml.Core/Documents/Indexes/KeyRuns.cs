namespace ActorXml.Core.Documents;

/// <summary>The keys of the value index from one up to, but not including, another.</summary>
internal readonly record struct KeyRun(PageTree Tree, ValueOrder Order, byte[] Low, byte[] High)
{
    /// <summary>Whether it has one value's keys, which lie within the scope and in document order.</summary>
    public bool IsOneValue { get; init; }

    /// <summary>Whether a key may stand for a value outside the range, because long text is cut.</summary>
    public bool IsLoose { get; init; }

    public long Count => Math.Max(0, Tree.RankOf(High) - Tree.RankOf(Low));
}

/// <summary>Gathers the runs in which the value index has one name's hits below a node.</summary>
internal readonly ref struct KeyRuns(PageTree tree, IndexedName name, Label scope, ByteWriter key, List<KeyRun> runs)
{
    public void AddText(ValueOrder order, ReadOnlySpan<byte> text)
    {
        IndexKey.AppendText(IndexKey.StartValue(key, name, order), text);
        AddOneValue(order, isLoose: text.Length > IndexKey.MaxText);
    }

    /// <summary>A bound that is longer than what is filed takes in all the cut texts that start like it.</summary>
    public void AddTexts(ReadOnlySpan<byte> low, ReadOnlySpan<byte> high)
    {
        bool cutsLow = low.Length > IndexKey.MaxText;
        bool cutsHigh = high.Length > IndexKey.MaxText;
        byte[] from = TextKey(cutsLow ? [.. low[..IndexKey.MaxText], IndexKey.CutText] : low);
        byte[] to = TextKey(cutsHigh ? [.. high[..IndexKey.MaxText], IndexKey.CutText + 1] : high);
        runs.Add(new(tree, ValueOrder.Text, from, to) { IsLoose = cutsLow || cutsHigh });
    }

    /// <summary>Both bounds are included.</summary>
    public void AddOrdinals(ValueOrder order, ulong low, ulong high)
    {
        IndexKey.AppendOrdinal(IndexKey.StartValue(key, name, order), low);
        if (low == high)
        {
            AddOneValue(order, isLoose: false);
            return;
        }

        byte[] from = key.ToArray();
        IndexKey.AppendOrdinal(IndexKey.StartValue(key, name, order), high);
        runs.Add(new(tree, order, from, [.. key.Written, Division.AfterAll]));
    }

    public void AddComposites()
    {
        IndexKey.StartValue(key, name, ValueOrder.Composite);
        AddOneValue(ValueOrder.Composite, isLoose: false);
    }

    private byte[] TextKey(ReadOnlySpan<byte> bound) => [.. IndexKey.StartValue(key, name, ValueOrder.Text).Written, .. bound];

    private void AddOneValue(ValueOrder order, bool isLoose)
    {
        key.Raw(scope.Bytes);
        runs.Add(new(tree, order, key.ToArray(), [.. key.Written, Division.AfterAll]) { IsOneValue = true, IsLoose = isLoose });
    }
}

/// <summary>Reads the keys of a run in their order.</summary>
internal struct RunCursor(KeyRun run, PathSynopsis synopsis)
{
    private readonly PageCursor _cursor = new(run.Tree);
    private bool _started;

    public readonly ReadOnlySpan<byte> Label => IndexKey.LabelOf(_cursor.Key, run.Order);

    public readonly PathClass Path => ValueFiler.PathOf(_cursor.Payload, synopsis);

    public bool MoveNext()
    {
        bool found = _started ? _cursor.MoveNext() : _cursor.Seek(run.Low);
        _started = true;
        return found && _cursor.Key.SequenceCompareTo(run.High) < 0;
    }
}
