// A transaction in one partition commits as in an embedded store. One that spans partitions goes through these steps:
//
//   check     each branch that edited a validated document checks it against its schema, and each that appended locks the list's end
//   order     under XTO and XCO each branch waits for its place in the commit order, under Optimistic for others' turns
//   prepare   each branch that wrote is validated, waits until all that it saw is durable, and votes with its changes
//   validate  each branch that only read does the same, but need not hold anything afterwards
//   decide    one SQL statement stores the votes, unless a voter has been replaced or has given up: the commit point
//   finish    each voter puts its changes into its journal, which removes the stored vote
//
// Only the first two steps wait for other transactions, so a voter never waits long. A voter that hears nothing asks
// PostgreSQL, and so does its successor after a crash. Neither needs this node again. To save a round trip, one remote
// branch may check and prepare together with the calls that it held back. It may wait too, and so votes before the others.

using System.Diagnostics;
using ActorXml.Core.Documents;
using ActorXml.Transactions;

namespace ActorXml.Cluster;

/// <summary>The caller's side of one attempt at a transaction.</summary>
/// <param name="node">The caller's node.</param>
/// <param name="options">The caller's options.</param>
/// <param name="earlier">The attempt before this one.</param>
internal sealed partial class ClusterTransaction(ClusterNode node, TransactionOptions options, ClusterTransaction? earlier) : ITransactionBackend, ITransactionReach
{
    private static readonly TimeSpan ClockSlack = TimeSpan.FromMilliseconds(50);

    private readonly Dictionary<int, IBranch> _branches = new(1);
    private readonly long _id = Random.Shared.NextInt64(), _seniority = earlier?._seniority ?? long.MaxValue - DateTime.UtcNow.Ticks;
    private readonly Dictionary<string, int> _opened = [];
    private readonly List<KeyValuePair<string, long>> _versions = new(2);
    private volatile bool _ended, _isCancelled, _droppedCalls;

    public int Losses { get; } = earlier?.Losses + 1 ?? 0;

    /// <summary>See <see cref="BranchStart.Run"/> and <see cref="BranchStart.Closure"/>.</summary>
    public (long Run, long Closure) Origin { get; init; }

    public DateTimeOffset Now { get; } = DateTimeOffset.UtcNow;

    public bool HasEnded => _ended;

    public XmlLimits Limits => node.StoreOptions.Limits;

    /// <summary>Called with the name of each step of a commit that spans partitions, before it is taken. Tests stop or fail there.</summary>
    public Func<string, Task>? BeforeStep { get; init; }

    public static TransactionAbortedException Cancelled() => new(AbortReason.Cancelled, "a call was cancelled");

    /// <summary>Partitions are asked in rising order, so transactions that declare never wait for each other in a circle.</summary>
    public async Task DeclareAsync(CancellationToken cancellationToken)
    {
        var declared = options.Declared!.GroupBy(operation => node.PartitionOf(operation?.Document ?? throw new ActorXmlException("A declared operation must name its document.")));
        foreach (var part in declared.OrderBy(part => part.Key))
            await BranchIn(part.Key).CallAsync(Operation.Declare, [.. part], cancellationToken).ConfigureAwait(false);
    }

    public bool Owns(StoredNode stored)
    {
        lock (_branches)
            return _branches.Values.Any(branch => ((object?)(branch as HostedBranch)?.Session ?? branch) == stored.Runner);
    }

    /// <summary>Reads every document and commits. Each partition keeps the state that was read under a lease.</summary>
    public async Task<bool> PinEverythingAsync(long lease, CancellationToken cancellationToken)
    {
        foreach (int partition in node.Partitions)
            await BranchIn(partition).CallAsync(Operation.ReadAll, [], cancellationToken).ConfigureAwait(false);
        await CommitAllAsync(End()!, [], cancellationToken, lease).ConfigureAwait(false);
        return true;
    }

    public async Task<StoredNode> OpenAsync(string name, CancellationToken cancellationToken)
    {
        var document = (StoredNode)(await CallAsync(name, Operation.Open, [name], cancellationToken).ConfigureAwait(false))!;
        lock (_branches)
            _opened.TryAdd(name, _opened.Count + 1);
        return document;
    }

    /// <summary>Between documents, document order is the order of opening, as in an embedded store.</summary>
    public int OrderOf(string name)
    {
        lock (_branches)
            return _opened[name];
    }

    public async Task<long?> LockDocumentAsync(string name, CancellationToken cancellationToken) => (long?)await CallAsync(name, Operation.LockDocument, [name], cancellationToken).ConfigureAwait(false);

    public long? CommittedVersion(string name) => _versions.Find(version => version.Key == name) is { Key: not null } found ? found.Value : null;

    public async Task<DocumentVersion> ContentAsync(string name, CancellationToken cancellationToken)
    {
        var known = node.Copies.GroupOf(name ?? throw new ArgumentNullException(nameof(name)));
        object? answer = await CallAsync(name, Operation.Content, [name, known.GetValueOrDefault(name)?.Version ?? 0], cancellationToken).ConfigureAwait(false);
        if (answer is not DocumentUpdate update)
            return (DocumentVersion)answer!;
        var copy = Copies.Updated(known, update);
        node.Copies.Keep(name, known.SetItem(name, copy));
        return copy.Content;
    }

    /// <summary>Saving tells pages where they are, so a partition on this node gets a copy too: the content may be another attempt's or another store's.</summary>
    public Task InstallAsync(string name, DocumentVersion content, bool replace, CancellationToken cancellationToken) =>
        CallAsync(name, Operation.Install, [name, BranchIn(node.PartitionOf(name)) is HostedBranch ? DocumentCopy.Decode(DocumentCopy.Encode(content)) : content, replace], cancellationToken);

    public Task DropAsync(string name, CancellationToken cancellationToken) => CallAsync(name, Operation.Drop, [name], cancellationToken);

    public async Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellationToken)
    {
        List<string> names = [];
        foreach (int partition in node.Partitions)
            names.AddRange((await BranchIn(partition).CallAsync(Operation.List, [], cancellationToken).ConfigureAwait(false)).All<string>());
        names.Sort(StringComparer.Ordinal);
        return names;
    }

    public async Task CommitAsync(CancellationToken cancellationToken)
    {
        var branches = await EndInTurnAsync(cancellationToken).ConfigureAwait(false) ?? throw Session.Ended();
        if (branches is [var only])
            NoteVersions(await only.CallAsync(Operation.Commit, [], cancellationToken).ConfigureAwait(false));
        else
            await CommitAllAsync(branches, Array.FindAll(branches, branch => branch.State.HasFlag(BranchState.HasChanges)), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>For a closure that threw: ends the transaction without its changes, and throws the abort if what it saw was never so.</summary>
    public async Task WithdrawAsync()
    {
        if (await EndInTurnAsync(default).ConfigureAwait(false) is { } branches)
            await (branches is [var only] ? only.CallAsync(Operation.Withdraw, []) : CommitAllAsync(branches, [], default)).ConfigureAwait(false);
    }

    public Task RollbackAsync()
    {
        if (End() is not { } branches)
            return Task.CompletedTask;
        _droppedCalls = Array.Exists(branches, branch => branch is RemoteBranch && branch.State.HasFlag(BranchState.HoldsCalls));
        return TellAllAsync(branches, Operation.Rollback, []);
    }

    /// <summary>A closure that rolled back has taken its held-back calls for successes, so its outcome counts only if there were none.</summary>
    public void ThrowIfCallsWereDropped()
    {
        if (_droppedCalls)
            throw new TransactionAbortedException(AbortReason.Conflict, "it was rolled back before calls that it had not waited for were made");
    }

    /// <summary>Frees what the transaction holds while its closure may still be running.</summary>
    public void Cancel()
    {
        lock (_branches)
        {
            _isCancelled = true;
            foreach (var branch in _ended ? [] : _branches.Values.ToArray())
            {
                if (branch is HostedBranch { Session: { } session })
                    session.Branch.Abort(Cancelled());
                else
                    _ = branch.CallAsync(Operation.Rollback, []);
            }
        }
    }

    /// <summary>Gives the answers that came.</summary>
    private static async Task<List<object?>> TellAllAsync(IBranch[] branches, Operation operation, object?[] arguments)
    {
        var calls = Array.ConvertAll(branches, branch => branch.CallAsync(operation, arguments));
        await ((Task)Task.WhenAll(calls)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return [.. calls.Where(call => call.IsCompletedSuccessfully).Select(call => call.Result)];
    }

    /// <summary>Fails with the first refusal, as the others may be waiting for something that only the abort will free.</summary>
    private static async Task<List<object?>> AskAllAsync(IBranch[] branches, Operation operation, params object?[] arguments)
    {
        if (branches.Length < 2)
            return branches is [var only] ? [await only.CallAsync(operation, arguments).ConfigureAwait(false)] : [];
        List<object?> answers = [];
        await foreach (var answer in Task.WhenEach(Array.ConvertAll(branches, branch => branch.CallAsync(operation, arguments))).ConfigureAwait(false))
            answers.Add(await answer.ConfigureAwait(false));
        return answers;
    }

    private async Task CommitAllAsync(IBranch[] branches, IBranch[] writers, CancellationToken cancellationToken, params object?[] forReaders)
    {
        var early = node.Protocol.HasOrder ? null : Array.Find(writers, writer => writer.State.HasFlag(BranchState.HoldsCalls));
        bool NeedsCheck(IBranch branch) => (branch.State & (BranchState.HoldsCalls | BranchState.NeedsCheck)) != 0;
        long voted;
        try
        {
            await AskAllAsync(Array.FindAll(branches, branch => branch != early && NeedsCheck(branch)), Operation.CheckEdits, writers.Length > 0).WaitAsync(cancellationToken).ConfigureAwait(false);
            if (node.Protocol.HasOrder)
                await AskAllAsync(node.Protocol.ReadsSnapshot ? writers : branches, Operation.Order).WaitAsync(cancellationToken).ConfigureAwait(false);
            cancellationToken.ThrowIfCancellationRequested();
            await StepAsync("prepare").ConfigureAwait(false);
            List<object?> votes = early is null ? [] : [await early.CallAsync(Operation.Prepare, [true], cancellationToken).ConfigureAwait(false)];
            votes.AddRange(await AskAllAsync(Array.FindAll(writers, writer => writer != early), Operation.Prepare).ConfigureAwait(false));
            voted = Stopwatch.GetTimestamp();
            await AskAllAsync(Array.FindAll(branches, branch => !writers.Contains(branch)), Operation.Validate, forReaders).ConfigureAwait(false);
            await StepAsync("decide").ConfigureAwait(false);
            if (votes.Count > 0)
                await node.Database.CommitAsync([.. votes.Cast<Vote>()]).ConfigureAwait(false);
        }
        catch (InvalidDocumentException)
        {
            // As for a closure that threw, the refusal stands only if what the transaction saw was really so.
            await CommitAllAsync(branches, [], cancellationToken).ConfigureAwait(false);
            throw;
        }
        catch (Exception failure)
        {
            _ = failure is CommitUnknownException ? TellAllAsync(branches, Operation.Rollback, []) : TellAllAsync(branches, Operation.Finish, [false]);
            throw;
        }

        await StepAsync("finish").ConfigureAwait(false);
        var finished = await TellAllAsync(writers, Operation.Finish, [true]).ConfigureAwait(false);
        finished.ForEach(NoteVersions);

        // A voter may not have heard. Its readers wait for the vote once that is overdue, and until then would miss this commit.
        if (finished.Count < writers.Length && node.Options.VoteTimeout + ClockSlack - Stopwatch.GetElapsedTime(voted) is { Ticks: > 0 } left)
            await Task.Delay(left, CancellationToken.None).ConfigureAwait(false);
    }

    private void NoteVersions(object? answer) => _versions.AddRange(Shapes.Pairs<long>(answer));

    private Task StepAsync(string step) => BeforeStep?.Invoke(step) ?? Task.CompletedTask;

    private IBranch BranchIn(int partition)
    {
        lock (_branches)
        {
            if (_ended)
                throw Session.Ended();
            if (_isCancelled)
                throw Cancelled();
            if (_branches.TryGetValue(partition, out var known))
                return known;
            node.ThrowIfStopped();
            var undeclared = options.Declared is null ? options : options with { Declared = null };
            var start = new BranchStart(_id, _seniority, Losses, _branches.Count == 0, node.StoreOptions.Protocol, undeclared) { Run = Origin.Run, Closure = Origin.Closure };
            return _branches[partition] = node.Begin(partition, start, this);
        }
    }

    /// <summary>Gives the branches to the one caller that ends the transaction, and null to any other.</summary>
    private IBranch[]? End()
    {
        lock (_branches)
        {
            if (_ended)
                return null;
            _ended = true;
            return [.. _branches.Values];
        }
    }
}
