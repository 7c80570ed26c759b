using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ActorXml.Core.Documents;

/// <summary>Where a document is built.</summary>
/// <param name="Pages">Stores its pages. Null keeps them in memory.</param>
/// <param name="Scratch">Stores the sorted runs of its indexes.</param>
/// <param name="SortBytes">How much memory the keys may take before they go into a run.</param>
internal sealed record BuildRoom(IPageSink? Pages, IPageSink? Scratch, long SortBytes)
{
    public static readonly BuildRoom Memory = new(null, null, long.MaxValue);
}

/// <summary>Builds both indexes in bulk from nodes that arrive in document order.</summary>
internal sealed class IndexBuilder(BuildRoom room) : IndexFiler
{
    private const int BatchesPerName = 2 * ((int)ValueOrder.Composite + 1);

    private readonly List<LeafBuilder?> _elementsByName = [];

    // By name, and then by the byte that follows the name in a key. So the batches stand in the order of their keys.
    private readonly List<KeyBatch?[]?> _valuesByName = [];
    private SortedRuns? _elementRuns, _valueRuns;
    private long _gathered;

    /// <summary>Gives a version with indexes that are built from its nodes.</summary>
    public static DocumentVersion Reindex(DocumentVersion version, BuildRoom room)
    {
        var indexes = new IndexBuilder(room);
        for (var walker = new NodeWalker(version); walker.Read();)
            indexes.Add(walker.Path, walker.LabelBytes, walker.Utf8Value);
        return indexes.AddTo(version);
    }

    /// <summary>Gives the version whose nodes were added, with its indexes.</summary>
    public DocumentVersion AddTo(DocumentVersion version)
    {
        Finish(version);
        if (_valueRuns is not null)
            WriteRuns();
        var elements = Build(_elementRuns is null ? WriteElements : _elementRuns.MergeInto);
        var values = Build(_valueRuns is null ? WriteValues : _valueRuns.MergeInto);
        return version with { Elements = new(elements), Values = new(values), RepeatedNames = RepeatedNames };
    }

    [MethodImpl(Hot.PerNode)]
    protected override void FileElement(int name, ReadOnlySpan<byte> key)
    {
        (Slot(_elementsByName, name) ??= new()).Add(key, []);
        _gathered += key.Length;
    }

    [MethodImpl(Hot.PerNode)]
    protected override void File(IndexedName name, ValueOrder order, ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload)
    {
        var batches = Slot(_valuesByName, name.Id) ??= new KeyBatch?[BatchesPerName];
        (batches[key[IndexKey.ValueStart(key) - 1]] ??= new()).Add(key, payload);
        _gathered += KeyBatch.MemoryFor(key.Length + payload.Length);
        if (_gathered > room.SortBytes)
            WriteRuns();
    }

    private static ref T? Slot<T>(List<T?> list, int index)
    {
        while (list.Count <= index)
            list.Add(default);
        return ref CollectionsMarshal.AsSpan(list)[index];
    }

    private PageTree Build(Action<BulkLoader> write)
    {
        var tree = new BulkLoader(room.Pages);
        write(tree);
        return tree.Finish();
    }

    private void WriteRuns()
    {
        (_elementRuns ??= new(room.Scratch!)).Add(WriteElements);
        (_valueRuns ??= new(room.Scratch!)).Add(WriteValues);
        _gathered = 0;
    }

    /// <summary>They are packed anew, because rare names would otherwise each leave a nearly empty page.</summary>
    private void WriteElements(BulkLoader output)
    {
        foreach (var leaf in _elementsByName.SelectMany(builder => builder?.Finish() ?? []))
            output.AddAll(leaf.Page);
        _elementsByName.Clear();
    }

    [MethodImpl(Hot.PerNode)]
    private void WriteValues(BulkLoader output)
    {
        foreach (var batches in _valuesByName)
        {
            foreach (ref var batch in batches.AsSpan())
            {
                foreach (int place in batch?.Sort() ?? ArraySegment<int>.Empty)
                    output.Add(batch!.KeyAt(place), batch.PayloadAt(place));
                batch = null;
            }
        }
    }
}
