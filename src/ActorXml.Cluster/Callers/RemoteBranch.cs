// Calls whose answer is nearly always the same are held back and go with the next one: opening a document that was there
// last time, and setting a value. That is done only in the first attempt of a RunAsync. If such a call is refused after
// all, the attempt aborts, and the next one waits for every answer and so meets the refusal where it belongs.

using System.Diagnostics.CodeAnalysis;
using ActorXml.Actors;
using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;

namespace ActorXml.Cluster;

/// <summary>A transaction's work in a partition on another node. Calls take turns, and the first one begins the branch there.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A SemaphoreSlim holds no resource unless its wait handle is asked for.")]
internal sealed class RemoteBranch(ClusterNode cluster, int partition, BranchStart start, ClusterTransaction? transaction) : RemoteNodes, IBranch, INodeTable
{
    /// <summary>These outlast a failover. After them the partition's idle timeout is left.</summary>
    private const int RollbackAttempts = 5;

    private const int MaxOpened = 4096;

    private readonly SemaphoreSlim _turn = new(1);

    // A draft holds nothing here but its name and its moves, by which nodes are compared.
    private readonly Dictionary<long, DocumentDraft> _drafts = new(1);
    private readonly Dictionary<string, DocumentDraft> _open = new(1);
    private ByteWriter? _heldBack;
    private volatile TransactionAbortedException? _abortion;
    private volatile bool _begun, _ended, _isReleased;

    public BranchState State { get; private set; }

    private bool HoldsBack => start is { Run: not 0, Losses: 0, Options.MaxAttempts: > 1 } && _heldBack?.Length is null or < Exchange.PieceSize;

    public override async ValueTask<T> CallAsync<T>(StoredNode node, NodeCall call, object? first, object? second, CancellationToken cancellationToken)
    {
        try
        {
            object? result = await CallAsync(Operation.Node, [node, (int)call, first, second], cancellationToken).ConfigureAwait(false);
            return (T)(result is object?[] { Length: 0 } ? Array.Empty<StoredNode>() : result)!;
        }
        catch (OutOfReachException) when (transaction is not null && first is XmlExpression expression)
        {
            return (T)(await transaction.RunAsync(node, call, expression, cancellationToken).ConfigureAwait(false))!;
        }
    }

    public async Task<object?> CallAsync(Operation operation, object?[] arguments, CancellationToken cancellationToken = default)
    {
        if (operation == Operation.Rollback || (operation == Operation.Finish && arguments is [false]))
        {
            // Nothing depends on the answer, and a later call from this node cannot overtake the message.
            if (!_ended && !_isReleased)
                Release(new(AbortReason.Cancelled, "it was rolled back"), operation, arguments);
            return null;
        }

        using var cancellation = cancellationToken.UnsafeRegister(static branch => ((RemoteBranch)branch!).Release(ClusterTransaction.Cancelled(), Operation.Rollback, []), this);
        bool isWholeCall = operation == Operation.Node && (NodeCall)arguments.At<int>(1) != NodeCall.Replay;
        await ((isWholeCall ? transaction?.TakeTurnAsync(_turn, cancellationToken) : null) ?? _turn.WaitAsync(CancellationToken.None)).ConfigureAwait(false);
        try
        {
            if (_ended)
                throw Transactions.Session.Ended();
            if (_abortion is { } abortion)
                throw abortion.Again();
            object? result = AnswerHere(operation, arguments) ?? Read(await SendAsync(operation, arguments).ConfigureAwait(false));
            if (operation is Operation.Install or Operation.Drop)
                _open.Remove(arguments.At<string>(0));
            return result;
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

    public NodeHandle HandleOf(StoredNode node) => node.Remote == this ? node.Handle : throw StoredNode.ForeignNode();

    public StoredNode NodeOf(NodeHandle handle) => new(this, _drafts[handle.Draft], handle.Label, handle.Kind, handle.Prefix);

    /// <summary>Null if the partition must be asked.</summary>
    private object? AnswerHere(Operation operation, object?[] arguments)
    {
        if (operation == Operation.Open && arguments is [string name])
        {
            // The numbers that the partition gives are positive.
            if (!_open.ContainsKey(name) && HoldsBack && cluster.Opened.ContainsKey(name))
                HoldBack(operation, [name, Meet(~_drafts.Count, name).Order], BranchState.None);
            return _open.TryGetValue(name, out var draft) ? NodeOf(new(draft.Order, Label.Document, NodeKind.Document, null)) : null;
        }

        if (operation != Operation.Node || (NodeCall)arguments.At<int>(1) is not (NodeCall.SetAttribute or NodeCall.SetText) || !HoldsBack)
            return null;
        HoldBack(operation, arguments, BranchState.HasChanges);
        return true;
    }

    private void HoldBack(Operation operation, object?[] arguments, BranchState effect)
    {
        (_heldBack ??= new()).Byte((byte)operation);
        Values.Write(_heldBack, arguments, this);
        State |= effect | BranchState.HoldsCalls;
    }

    private DocumentDraft Meet(long number, string name) => _open[name] = _drafts[number] = new(name, number, null!);

    private async Task<byte[]> SendAsync(Operation operation, object?[] arguments)
    {
        byte[] request = Request.Encode(operation, _begun ? start.Transaction : start, arguments, this, _heldBack);
        (_begun, _heldBack) = (true, null);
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
        if (Values.Read(ref reader) is object?[] news)
            Learn((BranchState)news.At<int>(0), news[1].All<object?[]>(), news[2].All<object?[]>());
        object? result = Values.Read(ref reader, this);
        if (result is DocumentNotFoundException missing)
            cluster.Opened.TryRemove(missing.Document, out _);

        // A rollback can overtake the call that it cancels, which then finds its transaction ended.
        if (result is Exception and not CommitUnknownException && _abortion is { } abortion)
            throw abortion.Again();
        if (result is TransactionAbortedException abort && !start.IsStep)
            _abortion = abort;
        return result is Exception failure ? throw failure : result;
    }

    private void Learn(BranchState state, IEnumerable<object?[]> documents, IEnumerable<object?[]> moves)
    {
        State = state;
        foreach (var document in documents)
        {
            if (cluster.Opened.TryAdd(Meet(document.At<long>(0), document.At<string>(1)).Name, true) && cluster.Opened.Count > MaxOpened)
                cluster.Opened.Clear();
        }

        foreach (var move in moves)
            _drafts[move.At<long>(0)].NoteMove(new(move.At<byte[]>(1)), new(move.At<byte[]>(2)));
    }

    private void Release(TransactionAbortedException why, Operation operation, object?[] arguments)
    {
        (_abortion, _isReleased) = (_abortion ?? why, true);
        _ = ReleaseAsync(Request.Encode(operation, start.Transaction, arguments));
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
