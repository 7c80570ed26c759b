using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>What is known of a list of nodes, so that a path sorts only when it must. Each level includes the one before.</summary>
internal enum NodeOrder : byte
{
    Unknown,

    /// <summary>In document order, and no node twice.</summary>
    Sorted,

    /// <summary>No node is below another, so steps downwards keep the order.</summary>
    Disjoint,
}

/// <summary>The value of an expression. It never changes. No item and one item need no allocation, and a range is not spelled out.</summary>
internal readonly struct Sequence
{
    // The only item or, for a range, the first.
    private readonly Item _first;

    // A List<Node> or a List<Item>, if there are several items and they are no range.
    private readonly object? _list;

    private Sequence(Item first, object? list, int count, NodeOrder order)
    {
        _first = first;
        _list = list;
        Count = count;
        Order = order;
    }

    public static Sequence Empty => default;

    public int Count { get; }

    public NodeOrder Order => Count <= 1 ? NodeOrder.Disjoint : field;

    public bool IsEmpty => Count == 0;

    public bool IsRange => Count > 1 && _list is null;

    /// <summary>The first item, or none.</summary>
    public Item First => _list is null ? _first : this[0];

    /// <summary>Whether every item is a node. True for the empty sequence.</summary>
    public bool IsNodeSet => _list is List<Item> items ? items.TrueForAll(item => item.IsNode) : _list is not null || IsEmpty || _first.IsNode;

    public Item this[int index] => _list switch
    {
        null when (uint)index >= (uint)Count => throw new ArgumentOutOfRangeException(nameof(index)),
        null => index == 0 ? _first : Item.Of(_first.AsInteger + index),
        List<Node> nodes => Item.Of(nodes[index]),
        _ => ((List<Item>)_list)[index],
    };

    public static implicit operator Sequence(Item item) => new(item, null, item.IsNone ? 0 : 1, default);

    /// <summary>Takes the list over, and charges the running query for it.</summary>
    public static Sequence Of(List<Node> nodes, NodeOrder order)
    {
        if (nodes.Count <= 1)
            return nodes.Count == 0 ? Empty : Item.Of(nodes[0]);
        QueryMemory.Current?.Charge(NodeLists.Footprint(nodes));
        return new(default, nodes, nodes.Count, order);
    }

    /// <summary>Takes over a list that is paid for.</summary>
    public static Sequence Of(List<Item> items, NodeOrder order = NodeOrder.Unknown) =>
        items.Count switch { 0 => Empty, 1 => items[0], _ => new Sequence(default, items, items.Count, order) };

    /// <summary>Gathers items whose strings may be new.</summary>
    public static Sequence Of(IEnumerable<Item> items)
    {
        var builder = default(SequenceBuilder);
        foreach (var item in items)
            builder.AddNew(item);
        return builder.ToSequence();
    }

    public static Sequence Range(long first, int count) => count == 0 ? Empty : new(Item.Of(first), null, count, default);

    public bool IsSameList(in Sequence other) => _list is not null && _list == other._list;

    public Sequence Slice(int start, int count)
    {
        if (count <= 1)
            return count == 1 ? this[start] : Empty;
        if (count < Count && _list is List<Item>)
            QueryMemory.Current?.Charge((long)count * Footprints.ListPlace);
        return count == Count ? this : _list switch
        {
            null => Range(_first.AsInteger + start, count),
            List<Node> nodes => Of(nodes.GetRange(start, count), Order),
            _ => Of(((List<Item>)_list).GetRange(start, count), Order),
        };
    }

    /// <summary>The effective boolean value.</summary>
    public bool ToBoolean()
    {
        var first = First;
        return first.Type switch
        {
            ItemType.None => false,
            ItemType.Node => true,
            _ when Count > 1 => throw new QueryException("FORG0006", "A sequence of several atomic values is neither true nor false."),
            ItemType.Boolean => first.AsBoolean,
            _ when first.IsText => first.StringValue.Length > 0,
            _ when first.IsNumeric => first.AsDouble is not (0 or double.NaN),
            _ => throw new QueryException("FORG0006", $"A value of {first.TypeName} is neither true nor false."),
        };
    }

    /// <summary>XPath 1.0's <c>string()</c>.</summary>
    public string ToXPathString() => XPathValues.ToText(First);

    public Enumerator GetEnumerator() => new(this);

    public IEnumerable<Item> Items()
    {
        for (int i = 0; i < Count; i++)
            yield return this[i];
    }

    public struct Enumerator(Sequence sequence)
    {
        private int _index = -1;

        public readonly Item Current => sequence[_index];

        public bool MoveNext() => ++_index < sequence.Count;
    }
}
