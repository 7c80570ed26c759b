// Invariant: a partition's epoch serves nobody before it has fenced off its predecessors, replayed the journal and carried out every
// decision that was taken for them. It lasts for one epoch of its engine.
// Reason: locks and votes live in memory. Once they are lost, only a new number in PostgreSQL makes the old votes void.

using ActorXml.Core.Storage;
using ActorXml.Embedded;
using ActorXml.Journal;

namespace ActorXml.Cluster;

/// <summary>One node's ownership of one partition, under one epoch number.</summary>
internal sealed class PartitionEpoch : IAsyncDisposable
{
    private readonly Partition _partition;
    private readonly PartitionJournal _journal;
    private Epoch? _actors;
    private volatile bool _isOver;

    private PartitionEpoch(Partition partition, long number)
    {
        (_partition, Number) = (partition, number);
        var node = partition.Node;
        var tables = new PartitionTables(node.Database, partition.Number, number, End);
        _journal = new(tables, partition.Number, number);
        Engine = new(node.StoreOptions, node.Protocol, new StoreStorage(new PageDatabase(tables, tables), _journal, node.NewMemoryBudget()), node.System, node.Queries) { HasOneEpoch = true };
        Store = new(Engine);
        Deadlocks = new(partition, this);
        Engine.Events.CheckpointEnded += node.Log.CheckpointEnded;
    }

    public long Number { get; }

    public Engine Engine { get; }

    public EmbeddedStore Store { get; }

    public Epoch Actors => _actors!;

    public PreparedQueue Prepared { get; } = new();

    public DeadlockFinder Deadlocks { get; }

    public Leases Leases { get; } = new();

    public VersionGaps Gaps => _journal.Gaps;

    /// <summary>The last commit that is durable, unless that is older than the newest gap.</summary>
    public long? LastAcknowledged => Engine.Published.Durable.State.Number is var last && last > Gaps.NewestEnd ? last : null;

    public bool IsOver => _isOver || Actors.IsOver;

    public static async Task<PartitionEpoch> BeginAsync(Partition partition)
    {
        var node = partition.Node;
        await node.Admission.RequireAsync().ConfigureAwait(false);
        var epoch = new PartitionEpoch(partition, await node.Database.TakeOverAsync(partition.Number, node.Admission.NodeId).ConfigureAwait(false));
        try
        {
            await epoch.RecoverAsync().ConfigureAwait(false);
            node.Log.PartitionStarted(partition.Number);
            return epoch;
        }
        catch (Exception failure)
        {
            await epoch.DisposeAsync().ConfigureAwait(false);
            if (failure is TransactionAbortedException || !CauseOf(failure).Any(Database.IsFailure))
                await epoch.ConfirmNumberAsync().ConfigureAwait(false);
            else
                throw Database.Unavailable(CauseOf(failure).First(Database.IsFailure));
            if (failure is CommitUnknownException)
                throw Failure.Unavailable($"partition {partition.Number} could not finish its recovery");
            throw;
        }
    }

    /// <summary>Aborts every running transaction. Commits that have reached the log are still answered.</summary>
    public void End()
    {
        _isOver = true;
        _actors?.Life.End();
    }

    public TransactionAbortedException Gone() => Failure.Unavailable($"partition {_partition.Number} moved or restarted");

    /// <summary>What to tell the caller in place of a failure, if anything. One that may come of this epoch's end says nothing about the request.</summary>
    public ActorXmlException? Reword(Exception failure) =>
        IsOver && failure is not (TransactionAbortedException or CommitUnknownException) ? Gone() : failure is DocumentNotFoundException unknown ? Placement.Unknown(unknown.Document) : null;

    public async Task<DocumentSnapshot> SnapshotAsync(string name, long? version, bool afterVotes, CancellationToken cancellationToken)
    {
        try
        {
            return await ReadAsync(() => Store.ReadAsync(name, version, cancellationToken), afterVotes).ConfigureAwait(false);
        }
        catch (ActorXmlException failure) when (Reword(failure) is { } reworded)
        {
            throw reworded;
        }
    }

    /// <summary>A write meets the fence by itself. Whatever only read calls this afterwards, so that a former owner gives no stale answer.</summary>
    public async Task ConfirmAsync()
    {
        await ConfirmNumberAsync().ConfigureAwait(false);
        if (IsOver)
            throw Gone();
    }

    /// <summary>A caller that got no answer to its decision counts the commit as done. By then the vote is overdue, and readers wait for it.</summary>
    public Task AwaitOverdueAsync() => AwaitVotesAsync(_partition.Node.Options.VoteTimeout);

    public Task AwaitVotesAsync() => AwaitVotesAsync(TimeSpan.Zero);

    /// <param name="read">Reads the durable state.</param>
    /// <param name="afterVotes">Whether every vote so far must be settled first, and not just the overdue ones.</param>
    public async Task<T> ReadAsync<T>(Func<Task<T>> read, bool afterVotes = false)
    {
        await (afterVotes ? AwaitVotesAsync() : AwaitOverdueAsync()).ConfigureAwait(false);
        T result;
        try
        {
            result = await read().ConfigureAwait(false);
        }
        catch (ActorXmlException)
        {
            await ConfirmAsync().ConfigureAwait(false);
            throw;
        }

        try
        {
            await ConfirmAsync().ConfigureAwait(false);
            return result;
        }
        catch
        {
            (result as IDisposable)?.Dispose();
            throw;
        }
    }

    public ValueTask DisposeAsync()
    {
        _isOver = true;
        Leases.EndUnusedFor(TimeSpan.Zero);
        return Engine.DisposeAsync();
    }

    private static IEnumerable<Exception> CauseOf(Exception failure) => failure.InnerException is { } inner ? CauseOf(inner).Prepend(failure) : [failure];

    private Task AwaitVotesAsync(TimeSpan olderThan) => _partition.Node.WithinTimeoutAsync(Prepared.Overdue(olderThan), "the outcome of another commit is not known yet");

    private async Task ConfirmNumberAsync()
    {
        if ((await _partition.Node.Database.EpochsAsync().ConfigureAwait(false))[_partition.Number] == Number)
            return;
        End();
        throw Failure.Unavailable($"partition {_partition.Number} has a new owner, or PostgreSQL has restarted");
    }

    private async Task RecoverAsync()
    {
        // These are decoded first, because the engine's start deletes the pages of imports that it has not heard of.
        var decided = _journal.Decided().ConvertAll(row => (row.Transaction, Vote: CommitCodec.Read(row.Changes, "a commit that spans partitions", Engine.Storage)[0]));
        _actors = await Engine.EpochAsync().ConfigureAwait(false);
        foreach (var (transaction, vote) in decided.OrderBy(decision => decision.Vote.Number))
            await Engine.CarryOutAsync(transaction, vote.Changes).ConfigureAwait(false);
    }
}
