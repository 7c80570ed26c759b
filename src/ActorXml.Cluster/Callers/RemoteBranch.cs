// Calls whose answer is nearly always the same are held back and go with the next one: opening a document that was there
// last time, and setting a value. That is done only in the first attempt of a RunAsync. If such a call is refused after
// all, the attempt aborts, and the next one waits for every answer and so meets the refusal where it belongs.

using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;

namespace ActorXml.Cluster;

/// <summary>A branch in a partition on another node. The first call that is sent begins it there.</summary>
internal sealed partial class RemoteBranch(ClusterNode cluster, int partition, BranchStart start, ClusterTransaction? transaction) : Branch(transaction), INodeTable
{
    /// <summary>These outlast a failover. After them the partition's idle timeout is left.</summary>
    private const int RollbackAttempts = 5;

    private const int MaxOpened = 4096;

    private readonly Dictionary<long, OpenedDocument> _documents = new(1);
    private readonly Dictionary<string, OpenedDocument> _open = new(1);
    private ByteWriter? _heldBack;
    private BranchState _state;
    private volatile TransactionAbortedException? _abortion;
    private volatile bool _begun, _ended, _isReleased;

    public override BranchState State => _state;

    private bool HoldsBack => start.Attempt is { Run: not 0, Losses: 0 } && _heldBack?.Length is null or < Exchange.PieceSize;

    public override void Cancel() => Release(Failure.Cancelled(), new Rollback());

    public NodeHandle HandleOf(StoredNode node) => node.Backend == this ? new(node.Document.Order, node.Label, node.Kind, node.Prefix) : throw OutOfReachException.ForeignNode();

    public StoredNode NodeOf(NodeHandle handle) => new(this, _documents[handle.Document], handle.Label, handle.Kind, handle.Prefix);

    protected override ValueTask<object?> MakeAsync(BranchCall call, CancellationToken cancellationToken) => call switch
    {
        FetchContent fetch => new(DownloadAsync(fetch.Name)),
        FetchHistory fetch => new(DownloadHistoryAsync(fetch.Name)),
        InstallDocument install => new(UploadAsync(install)),
        _ => MakeOneAsync(call),
    };

    /// <summary>Nothing depends on the answer, and a later call from this node cannot overtake the message.</summary>
    protected override ValueTask<object?> GiveUpAsync(BranchCall call)
    {
        if (!_ended && !_isReleased)
            Release(Failure.RolledBack(), call);
        return default;
    }

    private async ValueTask<object?> MakeOneAsync(BranchCall call)
    {
        if (_ended)
            throw Failure.TransactionEnded();
        if (_abortion is { } abortion)
            throw abortion.Again();
        object? result = AnswerHere(call) ?? Read(await SendAsync(call).ConfigureAwait(false));
        if (((call as InstallCopy)?.Name ?? (call as DropDocument)?.Name) is { } replaced)
            _open.Remove(replaced);
        return result;
    }

    /// <summary>Null if the partition must be asked.</summary>
    private object? AnswerHere(BranchCall call)
    {
        if (call is OpenDocument open)
        {
            if (!_open.ContainsKey(open.Name) && HoldsBack && cluster.Opened.ContainsKey(open.Name))
                HoldBack(open with { Number = Meet(~_documents.Count, open.Name).Order }, BranchState.None);
            return _open.TryGetValue(open.Name, out var document) ? new StoredNode(this, document, Label.Document, NodeKind.Document) : null;
        }

        if (call is not OnNode { Call: SetAttribute or SetText } || !HoldsBack)
            return null;
        HoldBack(call, BranchState.HasChanges);
        return true;
    }

    private void HoldBack(BranchCall call, BranchState effect)
    {
        Values.Write(_heldBack ??= new(), call, this);
        _state |= effect | BranchState.HoldsCalls;
    }

    private OpenedDocument Meet(long number, string name) => _open[name] = _documents[number] = new(name, number);

    private async Task<byte[]> SendAsync(BranchCall call)
    {
        byte[] request = Request.Encode(call, _begun ? null : start, start.Transaction, this, _heldBack);
        _begun = true;
        _heldBack = null;
        try
        {
            byte[] answer = await cluster.SendAsync(partition, call, request).ConfigureAwait(false);
            _ended |= call is IEndsBranch;
            return answer;
        }
        catch (NoAnswerException silence)
        {
            bool commits = call is CommitBranch or CommitStep;
            Release(Failure.Unavailable(silence.Message), new Rollback());
            _ended |= commits;
            throw commits && _state.HasFlag(BranchState.HasChanges) ? new CommitUnknownException(silence.Message) : Failure.Unavailable(silence.Message);
        }
    }

    private object? Read(byte[] answer)
    {
        var reader = new ByteReader(answer);
        if (Values.Read(ref reader) is BranchNews news)
            Learn(news);
        object? result = Values.Read(ref reader, this);
        if (result is DocumentNotFoundException missing)
            cluster.Opened.TryRemove(missing.Document, out _);

        // A rollback can overtake the call that it cancels, which then finds its transaction ended.
        if (result is Exception and not CommitUnknownException && _abortion is { } abortion)
            throw abortion.Again();
        if (result is TransactionAbortedException abort && Transaction is not null)
            _abortion = abort;
        return result is Exception failure ? throw failure : result;
    }

    private void Learn(BranchNews news)
    {
        _state = news.State;
        foreach (var (number, name) in news.Documents)
        {
            Meet(number, name);
            if (cluster.Opened.TryAdd(name, true) && cluster.Opened.Count > MaxOpened)
                cluster.Opened.Clear();
        }

        foreach (var move in news.Moves)
            _documents[move.Document].NoteMove(move.From, move.To);
    }

    private void Release(TransactionAbortedException why, BranchCall call)
    {
        _abortion ??= why;
        _isReleased = true;
        _ = ReleaseAsync(call, Request.Encode(call, null, start.Transaction));
    }

    private async Task ReleaseAsync(BranchCall call, byte[] request)
    {
        // A call in progress may be the one that begins the branch, and may arrive later, so the message follows it again.
        if (Turn.CurrentCount == 0)
        {
            _ = cluster.SendAsync(partition, call, request);
            await Turn.WaitAsync().ConfigureAwait(false);
            Turn.Release();
        }

        for (int attempt = 0; attempt < RollbackAttempts && _begun; attempt++)
        {
            Task sent = cluster.SendAsync(partition, call, request);
            await sent.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (sent.IsCompletedSuccessfully)
                return;
        }
    }
}
