// A transaction in one partition commits as in an embedded store. One that spans partitions goes through these steps:
//
//   check     each branch that edited a validated document checks it against its schema
//   order     under XTO and XCO, each branch waits for its place in its partition's commit order
//   prepare   each branch that wrote is validated, waits until all that it saw is durable, and votes with its changes
//   validate  each branch that only read does the same, but need not hold anything afterwards
//   decide    one SQL statement stores the votes, unless a voter has been replaced or has given up: the commit point
//   finish    each voter puts its changes into its journal, which removes the stored vote
//
// Only the first two steps wait for other transactions, so a voter never waits long. A voter that hears nothing asks
// PostgreSQL, and so does its successor after a crash. Neither needs this node again.

using ActorXml.Core.Documents;
using ActorXml.Transactions;

namespace ActorXml.Cluster;

/// <summary>The caller's side of one attempt at a transaction.</summary>
/// <param name="node">The caller's node.</param>
/// <param name="options">The caller's options.</param>
/// <param name="earlier">The attempt before this one.</param>
internal sealed class ClusterTransaction(ClusterNode node, TransactionOptions options, ClusterTransaction? earlier) : ITransactionBackend
{
    private readonly Dictionary<int, IBranch> _branches = new(1);
    private readonly long _id = Random.Shared.NextInt64(), _seniority = earlier?._seniority ?? long.MaxValue - DateTime.UtcNow.Ticks;
    private readonly Dictionary<int, Attempt>? _learnt = earlier?.Learnt();
    private readonly Dictionary<string, long> _versions = [];
    private volatile bool _ended, _isCancelled;

    public int Losses { get; } = earlier?.Losses + 1 ?? 0;

    public bool HasEnded => _ended;

    public XmlLimits Limits => node.StoreOptions.Limits;

    /// <summary>Called with the name of each step of a commit that spans partitions, before it is taken. Tests stop or fail there.</summary>
    public Func<string, Task>? BeforeStep { get; init; }

    public async Task<StoredNode> OpenAsync(string name, CancellationToken cancellationToken) => (StoredNode)(await CallAsync(name, Operation.Open, [name], cancellationToken).ConfigureAwait(false))!;

    public async Task<long?> LockDocumentAsync(string name, CancellationToken cancellationToken) => (long?)await CallAsync(name, Operation.LockDocument, [name], cancellationToken).ConfigureAwait(false);

    public long? CommittedVersion(string name) => _versions.TryGetValue(name, out long version) ? version : null;

    public async Task<DocumentVersion> ContentAsync(string name, CancellationToken cancellationToken) =>
        (DocumentVersion)(await CallAsync(name, Operation.Content, [name], cancellationToken).ConfigureAwait(false))!;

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
        var branches = End() ?? throw Session.Ended();
        if (branches is [var only])
            NoteVersions(await only.CallAsync(Operation.Commit, [], cancellationToken).ConfigureAwait(false));
        else
            await CommitAllAsync(branches, Array.FindAll(branches, branch => branch.State.HasFlag(BranchState.HasChanges)), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>For a closure that threw: ends the transaction without its changes, and throws the abort if what it saw was never so.</summary>
    public Task WithdrawAsync() => End() switch
    {
        null => Task.CompletedTask,
        [var only] => only.CallAsync(Operation.Withdraw, []),
        var branches => CommitAllAsync(branches, [], default),
    };

    public Task RollbackAsync() => End() is { } branches ? TellAllAsync(branches, Operation.Rollback, []) : Task.CompletedTask;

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

    private static TransactionAbortedException Cancelled() => new(AbortReason.Cancelled, "a call was cancelled");

    /// <summary>Gives the answers that came.</summary>
    private static async Task<List<object?>> TellAllAsync(IBranch[] branches, Operation operation, object?[] arguments)
    {
        var calls = Array.ConvertAll(branches, branch => branch.CallAsync(operation, arguments));
        await ((Task)Task.WhenAll(calls)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return [.. calls.Where(call => call.IsCompletedSuccessfully).Select(call => call.Result)];
    }

    /// <summary>Fails with the first refusal, as the others may be waiting for something that only the abort will free.</summary>
    private static async Task<List<object?>> AskAllAsync(IEnumerable<IBranch> branches, Operation operation)
    {
        List<object?> answers = [];
        await foreach (var answer in Task.WhenEach(branches.Select(branch => branch.CallAsync(operation, []))).ConfigureAwait(false))
            answers.Add(await answer.ConfigureAwait(false));
        return answers;
    }

    private async Task CommitAllAsync(IBranch[] branches, IBranch[] writers, CancellationToken cancellationToken)
    {
        try
        {
            await AskAllAsync(writers.Where(writer => writer.State.HasFlag(BranchState.NeedsSchemaCheck)), Operation.CheckSchemas).WaitAsync(cancellationToken).ConfigureAwait(false);
            if (node.Protocol is { HasOrder: true, ReadsSnapshot: false })
                await AskAllAsync(branches, Operation.Order).WaitAsync(cancellationToken).ConfigureAwait(false);
            cancellationToken.ThrowIfCancellationRequested();
            await StepAsync("prepare").ConfigureAwait(false);
            Vote[] votes = [.. (await AskAllAsync(writers, Operation.Prepare).ConfigureAwait(false)).Cast<Vote>()];
            await AskAllAsync(branches.Except(writers), Operation.Validate).ConfigureAwait(false);
            await StepAsync("decide").ConfigureAwait(false);
            if (votes.Length > 0)
                await node.Database.CommitAsync(votes).ConfigureAwait(false);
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
        (await TellAllAsync(writers, Operation.Finish, [true]).ConfigureAwait(false)).ForEach(NoteVersions);
    }

    private void NoteVersions(object? answer)
    {
        foreach (var (name, version) in Shapes.Pairs<long>(answer))
            _versions[name] = version;
    }

    private Task StepAsync(string step) => BeforeStep?.Invoke(step) ?? Task.CompletedTask;

    private Task<object?> CallAsync(string name, Operation operation, object?[] arguments, CancellationToken cancellationToken) =>
        BranchIn(node.PartitionOf(name)).CallAsync(operation, arguments, cancellationToken);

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
            if (options.Declared is not null)
                throw new ActorXmlException($"The option {nameof(options.Declared)} does not apply in a cluster. Without it the transaction is validated just the same.");
            var start = new BranchStart(_id, _seniority, Losses, _branches.Count == 0, node.StoreOptions.Protocol, options);
            return _branches[partition] = node.Begin(partition, start, _learnt?.GetValueOrDefault(partition));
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

    private Dictionary<int, Attempt> Learnt() =>
        _branches.Where(branch => branch.Value is HostedBranch { Session: not null }).ToDictionary(branch => branch.Key, branch => ((HostedBranch)branch.Value).Session!.NextAttempt());
}
