// Invariant: a branch that has voted keeps what it holds until it knows the outcome, from its caller or from PostgreSQL.
// Reason: another partition may have committed already, so giving up on a timeout could leave half a transaction applied.

using System.Diagnostics.CodeAnalysis;
using ActorXml.Actors;
using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;
using ActorXml.Transactions;
using Akka.Actor;

namespace ActorXml.Cluster;

/// <summary>A transaction's work in a partition on this node: an ordinary local transaction, and its part in a commit that spans partitions.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A CancellationTokenSource without a timer holds no resource.")]
internal sealed class HostedBranch : Hosted
{
    private static readonly TimeSpan ResolvePause = TimeSpan.FromMilliseconds(200);

    private readonly Partition _partition;
    private readonly Task<XmlTransaction> _begun;

    // Stops a query that is still computing for a caller on another node.
    private readonly CancellationTokenSource _rolledBack = new();
    private Tenure _tenure = null!;

    // Null as the outcome says that the caller does not know it.
    private volatile TaskCompletionSource<bool?>? _outcome;
    private IReadOnlyList<DocumentChange> _voted = [];
    private Task _settled = Task.CompletedTask;

    public HostedBranch(Partition partition, BranchStart start, IActorRef? caller, ITransactionReach? reach)
        : base(start, caller)
    {
        _partition = partition;
        _begun = BeginAsync(reach);
    }

    public override BranchState State =>
        Session?.Documents.Changes().Count is null or 0 ? BranchState.None : BranchState.HasChanges | (NeedsCheck() ? BranchState.NeedsCheck : BranchState.None);

    public override async Task<object?> CallAsync(Operation operation, object?[] arguments, CancellationToken cancellationToken = default)
    {
        try
        {
            return await RunAsync(await _begun.ConfigureAwait(false), operation, arguments, cancellationToken).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (operation == Operation.Node)
        {
            throw ClusterTransaction.Cancelled();
        }
        catch (Exception failure) when (_tenure?.Reword(failure) is { } reworded)
        {
            throw reworded;
        }
        finally
        {
            if (operation is Operation.Commit or Operation.Withdraw or Operation.Rollback or Operation.Finish or Operation.Validate)
                _partition.Forget(Start.Transaction);
        }
    }

    private async Task<XmlTransaction> BeginAsync(ITransactionReach? reach)
    {
        var node = _partition.Node;
        if (Start.Protocol != node.StoreOptions.Protocol)
            throw new ActorXmlException($"This node runs {Start.Protocol}, but the node of partition {_partition.Number} runs {node.StoreOptions.Protocol}. Every node needs the same protocol.");
        _tenure = await _partition.TenureAsync().ConfigureAwait(false);
        if (node.Protocol.ReadsSnapshot)
            await _tenure.AwaitOverdueAsync().ConfigureAwait(false);
        var learnt = _partition.Lessons.For(Start) is { } lesson ? await lesson.ConfigureAwait(false) : Attempt.First;
        var attempt = learnt with { Losses = Start.Losses, Seniority = Start.Losses == 0 ? 0 : Start.Seniority };
        var session = await Session.BeginAsync(_tenure.Engine, Start.Options, attempt).ConfigureAwait(false);
        session.Reach = reach;
        return new(Session = session);
    }

    /// <summary>An aborted branch holds nothing, so its document may be gone or unreadable. The check itself then gives the reason.</summary>
    private bool NeedsCheck()
    {
        try
        {
            return Session!.Documents.HasPendingAppends || Session.Documents.ToValidate() is not null;
        }
        catch (Exception failure) when (failure is KeyNotFoundException or ActorXmlException)
        {
            return true;
        }
    }

    private async ValueTask<object?> RunAsync(XmlTransaction transaction, Operation operation, object?[] arguments, CancellationToken cancellationToken)
    {
        var session = Session!;
        switch (operation)
        {
            case Operation.Open:
                return await transaction.OpenAsync(arguments.At<string>(0), cancellationToken).ConfigureAwait(false);
            case Operation.Node:
                return await HostedNodes.CallAsync(arguments, _rolledBack.Token).ConfigureAwait(false);
            case Operation.Content:
                var content = await session.CallAsync(arguments.At<string>(0), static (session, name) => session.Documents.ContentAsync(name), cancellationToken).ConfigureAwait(false);
                return Caller is null ? content : UpdateTo(content, arguments.At<string>(0), arguments.At<long>(1)) ?? (object)content;
            case Operation.Declare:
                await session.DeclareAsync([.. arguments.All<DeclaredOperation>()], cancellationToken).ConfigureAwait(false);
                break;
            case Operation.ReadAll:
                foreach (string name in await transaction.ListAsync(cancellationToken).ConfigureAwait(false))
                    await session.CallAsync(name, static (session, name) => session.Documents.ContentAsync(name), cancellationToken).ConfigureAwait(false);
                break;
            case Operation.LockDocument:
                return await transaction.LockDocumentAsync(arguments.At<string>(0), cancellationToken).ConfigureAwait(false);
            case Operation.List:
                return await transaction.ListAsync(cancellationToken).ConfigureAwait(false);
            case Operation.Install:
                await transaction.InstallAsync(arguments.At<string>(0), arguments.At<DocumentVersion>(1), arguments.At<bool>(2), cancellationToken).ConfigureAwait(false);
                break;
            case Operation.Drop:
                await transaction.DropAsync(arguments.At<string>(0), cancellationToken).ConfigureAwait(false);
                break;
            case Operation.Commit:
                var changes = session.Documents.Changes();
                await CommitOrRollBackAsync(session, cancellationToken).ConfigureAwait(false);
                await (changes.Count > 0 ? Task.CompletedTask : _tenure.ConfirmAsync()).ConfigureAwait(false);
                return VersionsOf(changes);
            case Operation.Withdraw:
                await session.WithdrawAsync().ConfigureAwait(false);
                await _tenure.ConfirmAsync().ConfigureAwait(false);
                break;
            case Operation.CheckEdits:
                // A transaction that is withdrawn only wants its held-back calls made.
                await (arguments is [true] ? session.CheckAsync() : Task.CompletedTask).ConfigureAwait(false);
                break;
            case Operation.Order:
                await session.OrderAsync().ConfigureAwait(false);
                break;
            case Operation.Validate:
                var validated = await session.PrepareAsync(withChanges: false).ConfigureAwait(false);
                if (arguments is [long lease])
                    await _tenure.Leases.UseAsync(lease, () => Task.FromResult(new PinnedState(_tenure.Engine))).ConfigureAwait(false);
                await FinishAsync(validated, null).ConfigureAwait(false);
                await _tenure.ConfirmAsync().ConfigureAwait(false);
                break;
            case Operation.Prepare:
                await (arguments is [true] ? session.CheckAsync() : Task.CompletedTask).ConfigureAwait(false);
                return await PrepareAsync(session).ConfigureAwait(false);
            case Operation.Finish or Operation.Rollback when _outcome is { } outcome:
                outcome.TrySetResult(operation == Operation.Finish ? arguments.At<bool>(0) : null);
                await _settled.ConfigureAwait(false);
                return VersionsOf(_voted);
            case Operation.Finish or Operation.Rollback:
                _partition.Forget(Start.Transaction);
                _ = _rolledBack.CancelAsync();
                await RollBackAsync(session).ConfigureAwait(false);
                _outcome?.TrySetResult(null);
                break;
            default:
                throw Shapes.Unknown();
        }

        return null;
    }

    /// <summary>The branch is forgotten after its commit, so nobody else would free what it holds if that fails before the log.</summary>
    private static async Task CommitOrRollBackAsync(Session session, CancellationToken cancellationToken)
    {
        try
        {
            await session.CommitAsync(cancellationToken).ConfigureAwait(false);
        }
        catch when (!session.HasEnded)
        {
            await session.RollbackAsync().ConfigureAwait(false);
            throw;
        }
    }

    private Task<Attempt> RollBackAsync(Session session)
    {
        async Task<Attempt> LearnAsync()
        {
            // The caller may be the partition's actor, and a rollback can run other actors and delete pages.
            await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            await session.RollbackAsync().ConfigureAwait(false);
            return Start.Run == 0 ? Attempt.First : session.NextAttempt();
        }

        var learnt = LearnAsync();
        if (Start.Run != 0)
            _partition.Lessons.Keep(Start.Run, learnt);
        return learnt;
    }

    /// <summary>Null unless the transaction sees just the durable version, which the caller may then keep.</summary>
    private DocumentUpdate? UpdateTo(DocumentVersion content, string name, long known)
    {
        var state = _tenure.Engine.Published.Pin().State;
        try
        {
            return state.Documents.GetValueOrDefault(name) is { } durable && durable.Content == content ? DocumentUpdate.Of(_tenure.Engine, name, durable, known) : null;
        }
        finally
        {
            _tenure.Engine.Published.Unpin(state.Number);
        }
    }

    private object?[] VersionsOf(IReadOnlyList<DocumentChange> changes) =>
        Shapes.Flatten(changes.Where(change => !change.Drops).Select(change => KeyValuePair.Create(change.Name, Session!.Branch.Stamp.Number)));

    private async Task<Vote> PrepareAsync(Session session)
    {
        var prepared = await session.PrepareAsync(withChanges: true).ConfigureAwait(false);
        var outcome = new TaskCompletionSource<bool?>(TaskCreationOptions.RunContinuationsAsynchronously);
        _settled = _tenure.Prepared.Add((ahead, entered) => SettleAsync(prepared, outcome.Task, ahead, entered));
        (_voted, _outcome) = (prepared.Changes, outcome);

        // A rollback that came while the vote was in the log could not stop it.
        if (_rolledBack.IsCancellationRequested)
            outcome.TrySetResult(null);
        return new(Start.Transaction, _partition.Number, _tenure.Number, session.Encode(prepared));
    }

    private async Task SettleAsync(Commit prepared, Task<bool?> told, Task ahead, Action entered)
    {
        try
        {
            await ((Task)told).WaitAsync(_partition.Node.Options.VoteTimeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            bool commits = (told.IsCompleted ? await told.ConfigureAwait(false) : null) ?? await ResolveAsync().ConfigureAwait(false);
            await (commits ? ahead : Task.CompletedTask).ConfigureAwait(false);
            var finished = FinishAsync(prepared, commits ? Start.Transaction : null);
            if (commits)
                entered();
            await finished.ConfigureAwait(false);
        }
        catch (Exception)
        {
            // The next tenure finds the decision in PostgreSQL, or makes this vote void.
            _tenure.End();
            throw _tenure.Gone();
        }
        finally
        {
            _partition.Forget(Start.Transaction);
        }
    }

    /// <summary>The log may be gone by now, and would never answer.</summary>
    private async Task FinishAsync(Commit prepared, long? decision)
    {
        var finished = Session!.FinishAsync(prepared, decision);
        await Task.WhenAny(finished, _tenure.Epoch.Ended.Task).ConfigureAwait(false);
        await (finished.IsCompleted ? finished : throw _tenure.Gone()).ConfigureAwait(false);
    }

    private async Task<bool> ResolveAsync()
    {
        while (true)
        {
            try
            {
                return await _partition.Node.Database.ResolveAsync(_partition.Number, _tenure.Number, Start.Transaction).ConfigureAwait(false);
            }
            catch (TransactionAbortedException) when (!_tenure.IsOver)
            {
                await _tenure.ConfirmAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                await Task.Delay(ResolvePause).ConfigureAwait(false);
            }
        }
    }
}
