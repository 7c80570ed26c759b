namespace ActorXml.Core.Query;

/// <summary>Concatenates items and sequences, and allocates only when a second part arrives.</summary>
internal struct SequenceBuilder
{
    private Sequence _only;
    private List<Item>? _items;

    public readonly int Count => _items?.Count ?? _only.Count;

    public void Add(Item item)
    {
        if (_items is { Count: < Sequence.MaxItems } && !item.IsNone)
            _items.Add(item);
        else
            Add((Sequence)item);
    }

    public void Add(in Sequence part)
    {
        if (part.IsEmpty)
            return;
        if (Count == 0)
        {
            _only = part;
            return;
        }

        CheckSize((long)Count + part.Count);
        if (_items is null)
        {
            _items = [];
            Append(_items, _only);
        }

        Append(_items, part);
    }

    public readonly Sequence ToSequence(NodeOrder order = NodeOrder.Unknown) => _items is null ? _only : Sequence.Of(_items, order);

    public static void CheckSize(long count)
    {
        if (count > Sequence.MaxItems)
            throw new QueryException(ErrorCodes.Limit, $"A sequence cannot hold more than {Sequence.MaxItems} items.");
    }

    private static void Append(List<Item> items, in Sequence part)
    {
        for (int i = 0; i < part.Count; i++)
            items.Add(part[i]);
    }
}
