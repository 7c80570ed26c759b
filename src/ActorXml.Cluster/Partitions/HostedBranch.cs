// Invariant: a branch that has voted keeps what it holds until it knows the outcome, from its caller or from PostgreSQL.
// Reason: another partition may have committed already, so giving up on a timeout could leave half a transaction applied.

using System.Diagnostics.CodeAnalysis;
using ActorXml.Core.Documents;
using ActorXml.Core.Storage;
using ActorXml.Embedded;
using Akka.Actor;

namespace ActorXml.Cluster;

/// <summary>A transaction's work in a partition on this node: an ordinary local transaction, and its part in a commit that spans partitions.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A CancellationTokenSource without a timer holds no resource.")]
internal sealed class HostedBranch : Hosted
{
    private static readonly TimeSpan ResolvePause = TimeSpan.FromMilliseconds(200);

    private readonly Partition _partition;
    private readonly Task<Session> _begun;

    // Stops a query that is still computing for a caller on another node.
    private readonly CancellationTokenSource _rolledBack = new();
    private PartitionEpoch _epoch = null!;

    // Null as the outcome says that the caller does not know it.
    private volatile TaskCompletionSource<bool?>? _outcome;
    private Task _settled = Task.CompletedTask;

    public HostedBranch(Partition partition, BranchStart start, IActorRef? caller)
        : base(start, caller)
    {
        _partition = partition;
        _begun = BeginAsync();
    }

    public override BranchState State =>
        Session is not { Documents.HasChanges: true } session ? BranchState.None : BranchState.HasChanges | (session.HasEditsToCheck ? BranchState.NeedsCheck : BranchState.None);

    private BranchCopies Copies => field ??= new(Session!, _epoch.Engine);

    public override async Task<object?> CallAsync(BranchCall call, CancellationToken cancellationToken = default)
    {
        try
        {
            return await RunAsync(await _begun.ConfigureAwait(false), call, cancellationToken).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (call is OnNode)
        {
            throw Failure.Cancelled();
        }
        catch (Exception failure) when (_epoch?.Reword(failure) is { } reworded)
        {
            throw reworded;
        }
        finally
        {
            if (call is IEndsBranch)
                _partition.Forget(Start.Transaction);
        }
    }

    public override void Cancel()
    {
        if (Session is { } session)
            session.Cancel();
        else
            _ = CallAsync(new Rollback());
    }

    private async Task<Session> BeginAsync()
    {
        // Another node's branch begins in the partition's actor, where a user's trace listener must not run.
        if (Caller is not null && Telemetry.IsTraced)
            await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        var node = _partition.Node;
        if (Start.Protocol != node.StoreOptions.Protocol)
            throw new ActorXmlException($"This node runs {Start.Protocol}, but the node of partition {_partition.Number} runs {node.StoreOptions.Protocol}. Every node needs the same protocol.");
        _epoch = await _partition.EpochAsync().ConfigureAwait(false);
        if (node.Protocol.Begin(Start.Attempt.Losses).ReadsPastVotes)
            await _epoch.AwaitOverdueAsync().ConfigureAwait(false);
        return Session = await Session.BeginAsync(_epoch.Engine, Start.Options!, Start.Attempt).ConfigureAwait(false);
    }

    private async ValueTask<object?> RunAsync(Session session, BranchCall call, CancellationToken cancellationToken)
    {
        switch (call)
        {
            case OpenDocument open:
                return await session.OpenAsync(open.Name, cancellationToken).ConfigureAwait(false);
            case OnNode on:
                return await on.Call.MakeUntypedAsync(session, on.Node, Caller is null ? cancellationToken : _rolledBack.Token).ConfigureAwait(false);
            case FetchContent fetch:
                return await session.ContentAsync(fetch.Name, cancellationToken).ConfigureAwait(false);
            case FetchCopy fetch:
                return await Copies.SendAsync(fetch, cancellationToken).ConfigureAwait(false);
            case FetchMoreOfCopy:
                return await Copies.SendNextAsync().ConfigureAwait(false);
            case Declare declare:
                await session.DeclareAsync(declare.Operations, cancellationToken).ConfigureAwait(false);
                break;
            case ReadAll:
                foreach (string name in await session.ListAsync(cancellationToken).ConfigureAwait(false))
                    await session.ContentAsync(name, cancellationToken).ConfigureAwait(false);
                break;
            case LockDocument locked:
                return await session.LockDocumentAsync(locked.Name, cancellationToken).ConfigureAwait(false);
            case RequireSameDocument require:
                await session.RequireSameDocumentAsync(require.Name, require.Version, cancellationToken).ConfigureAwait(false);
                break;
            case ListDocuments:
                return await session.ListAsync(cancellationToken).ConfigureAwait(false);
            case FetchHistory fetch:
                return await session.HistoryAsync(fetch.Name, cancellationToken).ConfigureAwait(false);
            case FetchHistoryParts fetch:
                return await Copies.SendAsync(fetch, cancellationToken).ConfigureAwait(false);
            case InstallDocument install:
                await session.InstallAsync(install.Name, install.Document, cancellationToken).ConfigureAwait(false);
                break;
            case InstallHistory install:
                await Copies.ReceiveAsync(install).ConfigureAwait(false);
                break;
            case InstallCopy install:
                if (await Copies.ReceiveAsync(install).ConfigureAwait(false) is { } document)
                    await session.InstallAsync(install.Name, document, cancellationToken).ConfigureAwait(false);
                break;
            case DropDocument drop:
                await (drop.RenamedTo is { } newName ? session.RenameAwayAsync(drop.Name, newName, cancellationToken) : session.DropAsync(drop.Name, cancellationToken)).ConfigureAwait(false);
                break;
            case CommitBranch:
                return await CommitAsync(session, cancellationToken).ConfigureAwait(false);
            case Withdraw:
                await session.WithdrawAsync(cancellationToken).ConfigureAwait(false);
                await _epoch.ConfirmAsync().ConfigureAwait(false);
                break;
            case CheckEdits check:
                await (check.WillCommit ? session.CheckAsync() : Task.CompletedTask).ConfigureAwait(false);
                break;
            case AwaitOrder:
                await session.OrderAsync().ConfigureAwait(false);
                break;
            case ValidateReads validate:
                await session.VoteAsync(withChanges: false).ConfigureAwait(false);
                if (validate.Lease is { } lease)
                    await _epoch.Leases.UseAsync(lease, () => Task.FromResult(new HostedBackup(new(_epoch.Engine.Published)))).ConfigureAwait(false);
                await DecideAsync(null).ConfigureAwait(false);
                await _epoch.ConfirmAsync().ConfigureAwait(false);
                break;
            case Prepare prepare:
                await (prepare.ChecksFirst ? session.CheckAsync() : Task.CompletedTask).ConfigureAwait(false);
                return await VoteAsync(session).ConfigureAwait(false);
            case Finish or Rollback when _outcome is { } outcome:
                outcome.TrySetResult((call as Finish)?.Commits);
                await _settled.ConfigureAwait(false);
                return VersionsOf(session);
            case Finish or Rollback:
                _partition.Forget(Start.Transaction);
                _ = _rolledBack.CancelAsync();
                await session.RollbackAsync().ConfigureAwait(false);
                _outcome?.TrySetResult(null);
                break;
            default:
                throw Shapes.Unknown();
        }

        return null;
    }

    private static List<NamedVersion> VersionsOf(Session session) =>
        [.. from draft in session.Documents.Drafts let version = session.CommittedVersion(draft.Name) where version is not null select new NamedVersion(draft.Name, version.Value)];

    private async Task<List<NamedVersion>> CommitAsync(Session session, CancellationToken cancellationToken)
    {
        bool writes = State.HasFlag(BranchState.HasChanges);
        try
        {
            await session.CommitAsync(cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            // The branch is forgotten after its commit, so nobody else would free what it holds if that fails before the log.
            await session.RollbackAsync().ConfigureAwait(false);
        }

        await (writes ? Task.CompletedTask : _epoch.ConfirmAsync()).ConfigureAwait(false);
        return VersionsOf(session);
    }

    private async Task<Vote> VoteAsync(Session session)
    {
        var changes = await session.VoteAsync(withChanges: true).ConfigureAwait(false);
        var outcome = new TaskCompletionSource<bool?>(TaskCreationOptions.RunContinuationsAsynchronously);
        _settled = _epoch.Prepared.Add((ahead, entered) => SettleAsync(outcome.Task, ahead, entered));
        _outcome = outcome;

        // A rollback that came while the vote was in the log could not stop it.
        if (_rolledBack.IsCancellationRequested)
            outcome.TrySetResult(null);

        // A vote that builds on another's changes has a higher number than that, by which recovery orders them.
        var encoded = new ByteWriter();
        CommitCodec.Write(encoded, _epoch.Engine.Published.Head.Number, 0, changes, _epoch.Engine.Storage);
        return new(Start.Transaction, _partition.Number, _epoch.Number, Checksum.Seal(encoded));
    }

    private async Task SettleAsync(Task<bool?> told, Task ahead, Action entered)
    {
        try
        {
            await ((Task)told).WaitAsync(_partition.Node.Options.VoteTimeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            bool commits = (told.IsCompleted ? await told.ConfigureAwait(false) : null) ?? await ResolveAsync().ConfigureAwait(false);
            await (commits ? ahead : Task.CompletedTask).ConfigureAwait(false);
            await (commits ? DecideAsync(Start.Transaction, entered) : DecideAsync(null)).ConfigureAwait(false);

            // The decision may have refused this epoch. If only such commits come, nothing else would tell it that it is over.
            if (!commits)
                _ = _epoch.ConfirmAsync();
        }
        catch (Exception)
        {
            // The next epoch finds the decision in PostgreSQL, or makes this vote void.
            _epoch.End();
            throw _epoch.Gone();
        }
        finally
        {
            _partition.Forget(Start.Transaction);
        }
    }

    /// <summary>It does not wait for a log that is still syncing when the epoch ends.</summary>
    private async Task DecideAsync(long? decision, Action? handedOver = null)
    {
        var finished = Session!.DecideAsync(decision, handedOver);
        await Task.WhenAny(finished, _epoch.Actors.Life.Stopped).ConfigureAwait(false);
        await (finished.IsCompleted ? finished : throw _epoch.Gone()).ConfigureAwait(false);
    }

    private async Task<bool> ResolveAsync()
    {
        while (true)
        {
            try
            {
                return await _partition.Node.Database.ResolveAsync(_partition.Number, _epoch.Number, Start.Transaction).ConfigureAwait(false);
            }
            catch (TransactionAbortedException) when (!_epoch.IsOver)
            {
                await _epoch.ConfirmAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                await Task.Delay(ResolvePause).ConfigureAwait(false);
            }
        }
    }
}
