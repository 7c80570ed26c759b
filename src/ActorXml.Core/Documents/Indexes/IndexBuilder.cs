using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ActorXml.Core.Documents;

/// <summary>Builds both indexes in bulk from nodes that arrive in document order.</summary>
internal sealed class IndexBuilder : ValueFiler
{
    private const int BatchesPerName = 2 * ((int)ValueOrder.Composite + 1);

    private readonly List<LeafBuilder?> _elementsByName = [];

    // By name, and then by the byte that follows the name in a key. So the batches stand in the order of their keys.
    private readonly List<KeyBatch?[]?> _valuesByName = [];
    private readonly ByteWriter _key = new();
    private readonly RepeatFinder _repeats = new([]);
    private readonly ValueScanner _values;

    public IndexBuilder() => _values = new(this);

    public ImmutableHashSet<string> RepeatedNames => _repeats.Repeated;

    [MethodImpl(Hot.PerNode)]
    public void Add(PathClass path, ReadOnlySpan<byte> label, ReadOnlySpan<byte> utf8)
    {
        _values.Add(path, label, utf8);
        if (path.Kind != NodeKind.Element)
            return;
        _repeats.Add(path);
        (Slot(_elementsByName, path.IndexName) ??= new()).Add(IndexKey.OfElement(_key, path.IndexName, label).Written, []);
    }

    public PageTree BuildElements()
    {
        // Repacked, because rare names would otherwise each leave a nearly empty page.
        var all = new LeafBuilder();
        foreach (var leaf in _elementsByName.SelectMany(builder => builder?.Finish() ?? []))
            all.AddAll(leaf.Page);
        return PageTree.Of(all.Finish());
    }

    [MethodImpl(Hot.PerNode)]
    public PageTree BuildValues()
    {
        _values.Finish();
        var all = new LeafBuilder();
        foreach (var batches in _valuesByName)
        {
            foreach (ref var batch in batches.AsSpan())
            {
                foreach (int place in batch?.Sort() ?? ArraySegment<int>.Empty)
                    all.Add(batch!.KeyAt(place), batch.PayloadAt(place));
                batch = null;
            }
        }

        return PageTree.Of(all.Finish());
    }

    [MethodImpl(Hot.PerNode)]
    protected override void File(IndexedName name, ValueOrder order, ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload)
    {
        var batches = Slot(_valuesByName, name.Id) ??= new KeyBatch?[BatchesPerName];
        (batches[key[IndexKey.ValueStart(key) - 1]] ??= new()).Add(key, payload);
    }

    private static ref T? Slot<T>(List<T?> list, int index)
    {
        while (list.Count <= index)
            list.Add(default);
        return ref CollectionsMarshal.AsSpan(list)[index];
    }
}
