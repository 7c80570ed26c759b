using System.Runtime.InteropServices;

namespace ActorXml.Core.Documents;

/// <summary>Builds both indexes in bulk from nodes that arrive in document order.</summary>
internal sealed class IndexBuilder
{
    private readonly List<LeafBuilder?> _elementsByName = [];
    private readonly List<AttributeRun?> _attributesByName = [];
    private readonly ByteWriter _key = new();

    public void AddElement(PathClass path, ReadOnlySpan<byte> label) =>
        (Slot(_elementsByName, path.IndexName) ??= new()).Add(IndexKey.OfElement(_key, path.IndexName, label).Written, []);

    public void AddAttribute(PathClass path, ReadOnlySpan<byte> value, ReadOnlySpan<byte> label)
    {
        var run = Slot(_attributesByName, path.IndexName) ??= new();
        run.Entries.Add((ulong)Checksum.Of(value) << 32 | (uint)run.Labels.Length);
        run.Labels.Bytes(label);
    }

    public PageTree BuildElements()
    {
        // Repacked, because rare names would otherwise each leave a nearly empty page.
        var all = new LeafBuilder();
        foreach (var leaf in _elementsByName.SelectMany(builder => builder?.Finish() ?? []))
            all.AddAll(leaf.Page);
        return PageTree.Of(all.Finish());
    }

    public PageTree BuildValues()
    {
        var all = new LeafBuilder();
        for (int name = 0; name < _attributesByName.Count; name++)
        {
            if (_attributesByName[name] is not { } run)
                continue;
            run.Entries.Sort();
            foreach (ulong entry in run.Entries)
                all.Add(IndexKey.OfValue(_key, name, (uint)(entry >> 32), new ByteReader(run.Labels.Written[(int)(uint)entry..]).Bytes()).Written, []);
        }

        return PageTree.Of(all.Finish());
    }

    private static ref T? Slot<T>(List<T?> list, int index)
    {
        while (list.Count <= index)
            list.Add(default);
        return ref CollectionsMarshal.AsSpan(list)[index];
    }

    /// <summary>An entry is a value's hash and then its label's offset. Offsets rise in document order, so sorting the numbers sorts the keys.</summary>
    private sealed class AttributeRun
    {
        public List<ulong> Entries { get; } = [];

        public ByteWriter Labels { get; } = new(32);
    }
}
