namespace ActorXml.Core.Protocols;

/// <summary>Transactions in the order in which they came. Any of them can leave in constant time.</summary>
internal sealed class Line
{
    private readonly LinkedList<long> _order = [];
    private readonly Dictionary<long, LinkedListNode<long>> _places = [];

    public int Count => _order.Count;

    public long First => _order.First!.Value;

    public IEnumerable<long> InOrder => _order;

    public bool Contains(long transaction) => _places.ContainsKey(transaction);

    public long? Before(long transaction) => _places[transaction].Previous?.Value;

    public long? After(long transaction) => _places[transaction].Next?.Value;

    public void Add(long transaction) => _places.Add(transaction, _order.AddLast(transaction));

    public void Remove(long transaction)
    {
        if (_places.Remove(transaction, out var place))
            _order.Remove(place);
    }
}
