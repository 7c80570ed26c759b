namespace ActorXml.Core.Query;

/// <summary>Concatenates items and sequences, and allocates only when a second part arrives. The running query holds what it has gathered.</summary>
internal struct SequenceBuilder
{
    private Sequence _only;
    private List<Item>? _items;
    private QueryMemory.Holding _holding;

    public readonly int Count => _items?.Count ?? _only.Count;

    public void Add(Item item)
    {
        if (_items is not null && !item.IsNone)
            Append(_items, item);
        else
            Add((Sequence)item);
    }

    /// <summary>Adds an item whose string, if it has one, nobody has paid for.</summary>
    public void AddNew(Item item)
    {
        if (Footprints.TextBulk(item) is > 0 and var bulk)
            QueryMemory.Current?.Charge(bulk);
        Add(item);
    }

    public void Add(in Sequence part)
    {
        if (part.IsEmpty)
            return;
        if (Count == 0)
        {
            _only = part;
            _holding.Adopt(Footprints.Bulk(part, QueryMemory.Current?.Loose ?? 0));
            return;
        }

        if (_items is null)
        {
            _holding.Loosen();
            _items = [];
            Append(_items, _only);
            _only = default;
        }

        Append(_items, part);
    }

    public Sequence ToSequence(NodeOrder order = NodeOrder.Unknown)
    {
        _holding.Loosen();
        return _items is null ? _only : Sequence.Of(_items, order);
    }

    private void Append(List<Item> items, in Sequence part)
    {
        if (part.IsRange)
            QueryMemory.Current?.Require((long)part.Count * Footprints.ListPlace);
        for (int i = 0; i < part.Count; i++)
            Append(items, part[i]);
    }

    private void Append(List<Item> items, in Item item)
    {
        _holding.Add(Footprints.ListPlace + Footprints.SmallPart(item, items.Count > 0 ? items[^1] : default));
        _holding.Adopt(Footprints.Bulk(item));
        items.Add(item);
    }
}
