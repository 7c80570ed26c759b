using System.Xml.Linq;

namespace ActorXml.Cluster;

/// <summary>The nodes that a branch has given to a caller on another node. One node of each document is kept, and the others are made from it.</summary>
internal sealed class HostedNodes : INodeTable
{
    private readonly Dictionary<long, StoredNode> _origins = [];
    private readonly Dictionary<long, int> _toldMoves = [];

    // From a draft's order to its number on the wire, which is the same unless the caller chose one.
    private readonly Dictionary<long, long> _numbers = [];
    private List<object[]> _untold = [];

    /// <summary>Makes the call that a remote node stands for.</summary>
    public static async Task<object?> CallAsync(object?[] call, CancellationToken cancellationToken)
    {
        var node = call.At<StoredNode>(0);
        return (NodeCall)call.At<int>(1) switch
        {
            NodeCall.Child => await node.ChildAsync(call.At<Index>(2), cancellationToken).ConfigureAwait(false),
            NodeCall.FirstChild => await node.FirstChildAsync(call.At<XName>(2), cancellationToken).ConfigureAwait(false),
            NodeCall.LastChild => await node.LastChildAsync(call.At<XName>(2), cancellationToken).ConfigureAwait(false),
            NodeCall.Parent => await node.ParentAsync(cancellationToken).ConfigureAwait(false),
            NodeCall.NextSibling => await node.NextSiblingAsync(cancellationToken).ConfigureAwait(false),
            NodeCall.PreviousSibling => await node.PreviousSiblingAsync(cancellationToken).ConfigureAwait(false),
            NodeCall.ElementById => await node.GetElementByIdAsync(call.At<string>(2), cancellationToken).ConfigureAwait(false),
            NodeCall.GetName => await node.GetNameAsync(cancellationToken).ConfigureAwait(false),
            NodeCall.GetText => await node.GetTextAsync(cancellationToken).ConfigureAwait(false),
            NodeCall.GetAttribute => await node.GetAttributeAsync(call.At<XName>(2), cancellationToken).ConfigureAwait(false),
            NodeCall.CreateReader => new object[] { await node.CreateReaderAsync(cancellationToken).ConfigureAwait(false), node.IsPartial },
            NodeCall.Select => await node.SelectAsync(call.At<XmlExpression>(2), cancellationToken).ConfigureAwait(false),
            NodeCall.SelectSingle => await node.SelectSingleAsync(call.At<XmlExpression>(2), cancellationToken).ConfigureAwait(false),
            NodeCall.SelectSingleOrDefault => await node.SelectSingleOrDefaultAsync(call.At<XmlExpression>(2), cancellationToken).ConfigureAwait(false),
            NodeCall.Evaluate => await node.EvaluateAsync(call.At<XmlExpression>(2), cancellationToken).ConfigureAwait(false),
            NodeCall.Query => await node.QueryAsync(call.At<XmlExpression>(2), cancellationToken).ConfigureAwait(false),
            NodeCall.Update => await node.UpdateAsync(call.At<XmlExpression>(2), cancellationToken).ConfigureAwait(false),
            NodeCall.Insert => await node.InsertAsync(call.At<XNode>(2), (Core.Documents.InsertPosition?)call.At<int?>(3), cancellationToken).ConfigureAwait(false),
            NodeCall.LockForUpdate => await Done(node.LockForUpdateAsync(cancellationToken)).ConfigureAwait(false),
            NodeCall.Patch => await Done(node.PatchAsync(call.At<XDocument>(2), cancellationToken)).ConfigureAwait(false),
            NodeCall.SetText => await Done(node.SetTextAsync(call.At<string>(2), cancellationToken)).ConfigureAwait(false),
            NodeCall.SetAttribute => await Done(node.SetAttributeAsync(call.At<XName>(2), call.At<string?>(3), cancellationToken)).ConfigureAwait(false),
            NodeCall.Rename => await Done(node.RenameAsync(call.At<XName>(2), cancellationToken)).ConfigureAwait(false),
            NodeCall.Delete => await Done(node.DeleteAsync(cancellationToken)).ConfigureAwait(false),
            NodeCall.MoveTo => await Done(node.MoveToAsync(call.At<StoredNode>(2), cancellationToken)).ConfigureAwait(false),
            NodeCall.Replay => await Done(node.ReplayAsync(call.At<byte[]>(2), call.At<bool>(3), cancellationToken)).ConfigureAwait(false),
            _ => throw Shapes.Unknown(),
        };
    }

    public NodeHandle HandleOf(StoredNode node)
    {
        if (!_numbers.TryGetValue(node.Draft.Order, out long number))
        {
            Adopt(number = node.Draft.Order, node);
            _untold.Add([number, node.Draft.Name]);
        }

        return node.Handle with { Draft = number };
    }

    public void Adopt(long number, StoredNode origin) => (_origins[number], _numbers[origin.Draft.Order]) = (origin, number);

    /// <summary>The documents that the caller has not heard of: number and name.</summary>
    public List<object[]> NewDocuments() => _untold.Count == 0 ? _untold : Interlocked.Exchange(ref _untold, []);

    public StoredNode NodeOf(NodeHandle handle) => _origins[handle.Draft].At(handle);

    /// <summary>The moves and merges that the caller has not heard of, which it needs to compare nodes: document, old label, new label.</summary>
    public List<object[]> NewMoves()
    {
        List<object[]> moves = [];
        foreach (var (order, origin) in _origins)
        {
            if (origin.Draft.Moves is not { } all || all.Count == _toldMoves.GetValueOrDefault(order))
                continue;
            moves.AddRange(all.Skip(_toldMoves.GetValueOrDefault(order)).Select(move => new object[] { order, move.Key.Bytes.ToArray(), move.Value.Bytes.ToArray() }));
            _toldMoves[order] = all.Count;
        }

        return moves;
    }

    private static async ValueTask<bool> Done(ValueTask call)
    {
        await call.ConfigureAwait(false);
        return true;
    }
}
