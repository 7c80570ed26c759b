using System.Diagnostics.CodeAnalysis;
using ActorXml.Actors;
using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;

namespace ActorXml.Cluster;

/// <summary>A transaction's work in a partition on another node. Calls take turns, and the first one begins the branch there.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A SemaphoreSlim holds no resource unless its wait handle is asked for.")]
internal sealed class RemoteBranch(ClusterNode cluster, int partition, BranchStart start) : RemoteNodes, IBranch, INodeTable
{
    /// <summary>These outlast a failover. After them the partition's idle timeout is left.</summary>
    private const int RollbackAttempts = 5;

    private readonly SemaphoreSlim _turn = new(1);
    private readonly Dictionary<long, DocumentDraft> _drafts = [];
    private volatile TransactionAbortedException? _abortion;
    private volatile bool _begun, _ended;

    public BranchState State { get; private set; }

    public override async ValueTask<T> CallAsync<T>(StoredNode node, NodeCall call, object? first, object? second, CancellationToken cancellationToken)
    {
        object? result = await CallAsync(Operation.Node, [node, (int)call, first, second], cancellationToken).ConfigureAwait(false);
        return (T)(result is object?[] { Length: 0 } ? Array.Empty<StoredNode>() : result)!;
    }

    public async Task<object?> CallAsync(Operation operation, object?[] arguments, CancellationToken cancellationToken = default)
    {
        if (operation == Operation.Rollback || (operation == Operation.Finish && arguments is [false]))
        {
            // Nothing depends on the answer, and a later call from this node cannot overtake the message.
            if (!_ended && _abortion is null)
                Release(new(AbortReason.Cancelled, "it was rolled back"), operation, arguments);
            return null;
        }

        using var cancellation = cancellationToken.UnsafeRegister(_ => Release(new(AbortReason.Cancelled, "a call was cancelled"), Operation.Rollback, []), null);
        await _turn.WaitAsync(CancellationToken.None).ConfigureAwait(false);
        try
        {
            if (_ended)
                throw Transactions.Session.Ended();
            if (_abortion is { } abortion)
                throw abortion.Again();
            return Read(await SendAsync(operation, arguments).ConfigureAwait(false));
        }
        catch (TransactionAbortedException) when (cancellationToken.IsCancellationRequested)
        {
            throw new OperationCanceledException(cancellationToken);
        }
        finally
        {
            _turn.Release();
        }
    }

    public NodeHandle HandleOf(StoredNode node) =>
        node.Remote == this ? node.Handle : throw new ActorXmlException("The call is given a node of another transaction, or of a document in another partition.");

    public StoredNode NodeOf(NodeHandle handle) => new(this, DraftOf(handle.Draft), handle.Label, handle.Kind, handle.Prefix);

    /// <summary>Holds nothing but the moves, by which nodes are compared.</summary>
    private DocumentDraft DraftOf(long order) => _drafts.TryGetValue(order, out var draft) ? draft : _drafts[order] = new("", order, null!);

    private async Task<byte[]> SendAsync(Operation operation, object?[] arguments)
    {
        byte[] request = ClusterNode.Request(operation, _begun ? start.Transaction : start, arguments, this);
        _begun = true;
        try
        {
            byte[] answer = await cluster.SendAsync(partition, request).ConfigureAwait(false);
            _ended |= operation is Operation.Commit or Operation.Withdraw or Operation.Validate or Operation.Finish;
            return answer;
        }
        catch (NoAnswerException silence)
        {
            Release(Branch.Unavailable(silence.Message), Operation.Rollback, []);
            _ended |= operation == Operation.Commit;
            throw operation == Operation.Commit && State.HasFlag(BranchState.HasChanges) ? new CommitUnknownException(silence.Message) : Branch.Unavailable(silence.Message);
        }
    }

    private object? Read(byte[] answer)
    {
        var reader = new ByteReader(answer);
        object? result = Values.Read(ref reader, this);
        if (!reader.AtEnd && Values.Read(ref reader) is object?[] state)
        {
            State = (BranchState)state.At<int>(0);
            foreach (var move in state[1].All<object?[]>())
                DraftOf(move.At<long>(0)).NoteMove(new(move.At<byte[]>(1)), new(move.At<byte[]>(2)));
        }

        // A rollback can overtake the call that it cancels, which then finds its transaction ended.
        if (result is Exception and not CommitUnknownException && _abortion is { } abortion)
            throw abortion.Again();
        return result is Exception failure ? throw failure : result;
    }

    private void Release(TransactionAbortedException why, Operation operation, object?[] arguments)
    {
        _abortion ??= why;
        _ = ReleaseAsync(ClusterNode.Request(operation, start.Transaction, arguments, null));
    }

    private async Task ReleaseAsync(byte[] request)
    {
        // A call in progress may be the one that begins the branch, and may arrive later, so the message follows it again.
        if (_turn.CurrentCount == 0)
        {
            _ = cluster.SendAsync(partition, request);
            await _turn.WaitAsync().ConfigureAwait(false);
            _turn.Release();
        }

        for (int attempt = 0; attempt < RollbackAttempts && _begun; attempt++)
        {
            Task sent = cluster.SendAsync(partition, request);
            await sent.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (sent.IsCompletedSuccessfully)
                return;
        }
    }
}
