namespace ActorXml.Cluster;

/// <summary>The nodes that a branch has given to a caller on another node. One node of each document is kept, and the others are made from it.</summary>
internal sealed class HostedNodes : INodeTable
{
    private readonly Dictionary<long, StoredNode> _origins = [];
    private readonly Dictionary<long, int> _toldMoves = [];

    // The numbers of the documents that may have moves which the caller has not been told.
    private readonly HashSet<long> _moved = [];

    // From a document's order to its number on the wire, which is the same unless the caller chose one.
    private readonly Dictionary<long, long> _numbers = [];
    private List<NumberedDocument> _untold = [];

    public NodeHandle HandleOf(StoredNode node)
    {
        if (!_numbers.TryGetValue(node.Document.Order, out long number))
        {
            number = node.Document.Order;
            Adopt(number, node);
            _untold.Add(new(number, node.Document.Name));
        }

        return new(number, node.Label, node.Kind, node.Prefix);
    }

    public void Adopt(long number, StoredNode origin)
    {
        _origins[number] = origin;
        _numbers[origin.Document.Order] = number;
        _moved.Add(number);
        origin.Document.Moved += () => _moved.Add(number);
    }

    public StoredNode NodeOf(NodeHandle handle) => new(_origins[handle.Document].Backend, _origins[handle.Document].Document, handle.Label, handle.Kind, handle.Prefix);

    public BranchNews TakeNews(BranchState state)
    {
        List<NodeMove> moves = [];
        foreach (long number in _moved)
        {
            if (_origins[number].Document.Moves is not { } all || all.Count == _toldMoves.GetValueOrDefault(number))
                continue;
            moves.AddRange(all.Skip(_toldMoves.GetValueOrDefault(number)).Select(move => new NodeMove(number, move.Key, move.Value)));
            _toldMoves[number] = all.Count;
        }

        _moved.Clear();
        return new(state, _untold.Count == 0 ? [] : Interlocked.Exchange(ref _untold, []), moves);
    }
}
