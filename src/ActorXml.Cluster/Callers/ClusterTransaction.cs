// A transaction in one partition commits as in an embedded store. One that spans partitions goes through these steps:
//
//   check     each branch that edited a validated document checks it against its schema, and each that appended locks the list's end
//   order     under XTO and XCO each branch waits for its place in the commit order, under Optimistic for others' turns
//   prepare   each branch that wrote is validated, waits until all that it saw is durable or decided, and votes with its changes
//   validate  each branch that only read is validated and waits until all that it saw is durable, but need not hold anything afterwards
//   decide    one SQL statement stores the votes, unless a voter has been replaced or has given up: the commit point
//   finish    each voter puts its changes into its journal, which removes the stored vote
//
// Only the first two steps wait for other transactions, so a voter never waits long. A voter that hears nothing asks
// PostgreSQL, and so does its successor after a crash. Neither needs this node again. To save a round trip, one remote
// branch may check and prepare together with the calls that it held back. It may wait too, and so votes before the others.

using System.Diagnostics;
using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;

namespace ActorXml.Cluster;

/// <summary>The caller's side of one attempt at a transaction.</summary>
internal sealed partial class ClusterTransaction(ClusterNode node, TransactionOptions options, Attempt attempt) : ITransactionBackend, IWholeDocuments
{
    private static readonly TimeSpan ClockSlack = TimeSpan.FromMilliseconds(50);

    private readonly Dictionary<int, Branch> _branches = new(1);
    private readonly long _id = Random.Shared.NextInt64();
    private readonly TransactionProtocol _protocol = node.Protocol.Begin(attempt.Losses);
    private readonly Dictionary<string, int> _opened = [];
    private readonly Dictionary<string, long> _versions = [];
    private volatile bool _ended, _isCancelled, _droppedCalls;
    private bool _isCounted;

    public DateTimeOffset Now { get; } = DateTimeOffset.UtcNow;

    /// <summary>Called with the name of each step of a commit that spans partitions, before it is taken. Tests stop or fail there.</summary>
    public Func<string, Task>? BeforeStep { get; init; }

    /// <summary>Partitions are asked in rising order, so transactions that declare never wait for each other in a circle.</summary>
    public async Task DeclareAsync(CancellationToken cancellationToken)
    {
        foreach (var part in options.Declared?.GroupBy(operation => node.PartitionOf(DeclaredOperation.DocumentOf(operation))).OrderBy(part => part.Key).ToList() ?? [])
            await BranchIn(part.Key).AskAsync(new Declare([.. part]), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Reads every document and commits. Each partition keeps the state that was read under a lease.</summary>
    public async Task PinEverythingAsync(long lease, CancellationToken cancellationToken)
    {
        foreach (int partition in node.Partitions)
            await BranchIn(partition).AskAsync(new ReadAll(), cancellationToken).ConfigureAwait(false);
        await CommitAllAsync(End()!, [], cancellationToken, lease).ConfigureAwait(false);
    }

    public async Task<StoredNode> OpenAsync(string name, CancellationToken cancellationToken)
    {
        var document = await CallAsync(name, new OpenDocument(name), cancellationToken).ConfigureAwait(false);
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

    public Task<long?> LockDocumentAsync(string name, CancellationToken cancellationToken) => CallAsync(name, new LockDocument(name), cancellationToken);

    public long? CommittedVersion(string name) => _versions.TryGetValue(name, out long version) ? version : null;

    public Task<DocumentVersion> ContentAsync(string name, CancellationToken cancellationToken) => CallAsync(name, new FetchContent(name), cancellationToken);

    public async Task ExportAsync(string name, Stream output, ExportOptions? options, CancellationToken cancellationToken) =>
        await Exporter.WriteAsync(await ContentAsync(name, cancellationToken).ConfigureAwait(false), output, options, cancellationToken).ConfigureAwait(false);

    public async Task ImportAsync(string name, ImportSource source, ImportOptions options, CancellationToken cancellationToken) =>
        await InstallAsync(name, new(await ClusterStore.ParseAsync(node, name, source, options, cancellationToken).ConfigureAwait(false), options.Replace), cancellationToken).ConfigureAwait(false);

    public Task<HistoryCopy> HistoryAsync(string name, CancellationToken cancellationToken) => CallAsync(name, new FetchHistory(name), cancellationToken);

    public Task RequireSameDocumentAsync(string name, long version, CancellationToken cancellationToken) => CallAsync(name, new RequireSameDocument(name, version), cancellationToken);

    public Task InstallAsync(string name, ArrivingDocument document, CancellationToken cancellationToken) => CallAsync(name, new InstallDocument(name, document), cancellationToken);

    public Task DropAsync(string name, CancellationToken cancellationToken) => CallAsync(name, new DropDocument(name, null), cancellationToken);

    public Task RenameAwayAsync(string name, string newName, CancellationToken cancellationToken) => CallAsync(name, new DropDocument(name, newName), cancellationToken);

    public async Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellationToken)
    {
        List<string> names = [];
        foreach (int partition in node.Partitions)
            names.AddRange(await BranchIn(partition).AskAsync(new ListDocuments(), cancellationToken).ConfigureAwait(false));
        names.Sort(StringComparer.Ordinal);
        return names;
    }

    public async Task CommitAsync(CancellationToken cancellationToken)
    {
        var branches = await EndInTurnAsync(cancellationToken).ConfigureAwait(false) ?? throw Failure.TransactionEnded();
        try
        {
            if (branches is [var only])
                NoteVersions(await only.AskAsync(new CommitBranch(), cancellationToken).ConfigureAwait(false));
            else
                await CommitAllAsync(branches, Array.FindAll(branches, branch => branch.State.HasFlag(BranchState.HasChanges)), cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            StopCounting();
        }
    }

    public async Task ConcludeAsync(bool threw, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();

        // A closure that rolled back has taken its held-back calls for successes, so its outcome counts only if there were none.
        if (_droppedCalls)
            throw new TransactionAbortedException(AbortReason.Conflict, "it was rolled back before calls that it had not waited for were made");
        if (!threw && !_ended)
            await CommitAsync(cancellationToken).ConfigureAwait(false);
        else if (threw && await EndInTurnAsync(default).ConfigureAwait(false) is { } branches)
            await (branches is [var only] ? only.AskAsync(new Withdraw(), default) : CommitAllAsync(branches, [], default)).ConfigureAwait(false);
    }

    public Task RollbackAsync()
    {
        var branches = End();
        StopCounting();
        if (branches is null)
            return Task.CompletedTask;
        _droppedCalls = Array.Exists(branches, branch => branch is RemoteBranch && branch.State.HasFlag(BranchState.HoldsCalls));
        return TellAllAsync(branches, new Rollback());
    }

    public void Cancel()
    {
        lock (_branches)
        {
            _isCancelled = true;
            Array.ForEach(_ended ? [] : _branches.Values.ToArray(), branch => branch.Cancel());
        }
    }

    /// <summary>Gives the answers that came.</summary>
    private static async Task<List<T>> TellAllAsync<T>(Branch[] branches, BranchCall<T> call)
    {
        var answers = Array.ConvertAll(branches, branch => branch.AskAsync(call));
        await ((Task)Task.WhenAll(answers)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return [.. answers.Where(answer => answer.IsCompletedSuccessfully).Select(answer => answer.Result)];
    }

    /// <summary>Fails with the first refusal, as the others may be waiting for something that only the abort will free.</summary>
    private static async Task<List<T>> AskAllAsync<T>(Branch[] branches, BranchCall<T> call)
    {
        if (branches.Length < 2)
            return branches is [var only] ? [await only.AskAsync(call).ConfigureAwait(false)] : [];
        List<T> answers = [];
        await foreach (var answer in Task.WhenEach(Array.ConvertAll(branches, branch => branch.AskAsync(call))).ConfigureAwait(false))
            answers.Add(await answer.ConfigureAwait(false));
        return answers;
    }

    private async Task CommitAllAsync(Branch[] branches, Branch[] writers, CancellationToken cancellationToken, long? lease = null)
    {
        var ordered = Array.FindAll(branches, branch => _protocol.NeedsLeaveToVote(writes: writers.Contains(branch)));
        var early = ordered.Length > 0 ? null : Array.Find(writers, writer => writer.State.HasFlag(BranchState.HoldsCalls));
        bool NeedsCheck(Branch branch) => (branch.State & (BranchState.HoldsCalls | BranchState.NeedsCheck)) != 0;
        long voted;
        try
        {
            await AskAllAsync(Array.FindAll(branches, branch => branch != early && NeedsCheck(branch)), new CheckEdits(WillCommit: writers.Length > 0)).WaitAsync(cancellationToken).ConfigureAwait(false);
            await AskAllAsync(ordered, new AwaitOrder()).WaitAsync(cancellationToken).ConfigureAwait(false);
            cancellationToken.ThrowIfCancellationRequested();
            await StepAsync("prepare").ConfigureAwait(false);
            List<Vote> votes = early is null ? [] : [await early.AskAsync(new Prepare(ChecksFirst: true), cancellationToken).ConfigureAwait(false)];
            votes.AddRange(await AskAllAsync(Array.FindAll(writers, writer => writer != early), new Prepare(ChecksFirst: false)).ConfigureAwait(false));
            voted = Stopwatch.GetTimestamp();
            await AskAllAsync(Array.FindAll(branches, branch => !writers.Contains(branch)), new ValidateReads(lease)).ConfigureAwait(false);
            await StepAsync("decide").ConfigureAwait(false);
            if (votes.Count > 0)
                await node.Database.CommitAsync([.. votes]).ConfigureAwait(false);
        }
        catch (InvalidDocumentException)
        {
            // As for a closure that threw, the refusal stands only if what the transaction saw was really so.
            await CommitAllAsync(branches, [], cancellationToken).ConfigureAwait(false);
            throw;
        }
        catch (Exception failure)
        {
            _ = failure is CommitUnknownException ? (Task)TellAllAsync(branches, new Rollback()) : TellAllAsync(branches, new Finish(Commits: false));
            throw;
        }

        await StepAsync("finish").ConfigureAwait(false);
        var finished = await TellAllAsync(writers, new Finish(Commits: true)).ConfigureAwait(false);
        NoteVersions(finished.SelectMany(versions => versions ?? []));

        // A voter may not have heard. Its readers wait for the vote once that is overdue, and until then would miss this commit.
        if (finished.Count < writers.Length && node.Options.VoteTimeout + ClockSlack - Stopwatch.GetElapsedTime(voted) is { Ticks: > 0 } left)
            await Task.Delay(left, CancellationToken.None).ConfigureAwait(false);
    }

    private void StopCounting()
    {
        if (Interlocked.Exchange(ref _isCounted, false))
            node.Database.CountSpanning(-1);
    }

    private void NoteVersions(IEnumerable<NamedVersion> committed)
    {
        foreach (var (name, version) in committed)
            _versions[name] = version;
    }

    private Task StepAsync(string step) => BeforeStep?.Invoke(step) ?? Task.CompletedTask;

    private Branch BranchIn(int partition)
    {
        lock (_branches)
        {
            if (_ended)
                throw Failure.TransactionEnded();
            if (_isCancelled)
                throw Failure.Cancelled();
            if (_branches.TryGetValue(partition, out var known))
                return known;
            node.ThrowIfStopped();
            if (_branches.Count == 1)
            {
                _isCounted = true;
                node.Database.CountSpanning(1);
            }

            var start = new BranchStart(_id, attempt, _branches.Count == 0, node.StoreOptions.Protocol, options.Declared is null ? options : options with { Declared = null });
            return _branches[partition] = node.Begin(partition, start, this);
        }
    }

    /// <summary>Gives the branches to the one caller that ends the transaction, and null to any other.</summary>
    private Branch[]? End()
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
