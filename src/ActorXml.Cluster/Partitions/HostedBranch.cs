// Invariant: a branch that has voted keeps what it holds until it knows the outcome, from its caller or from PostgreSQL.
// Reason: another partition may have committed already, so giving up on a timeout could leave half a transaction applied.

using ActorXml.Actors;
using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;
using ActorXml.Transactions;
using Akka.Actor;

namespace ActorXml.Cluster;

/// <summary>A transaction's work in a partition on this node: an ordinary local transaction, and its part in a commit that spans partitions.</summary>
internal sealed class HostedBranch : Hosted
{
    private static readonly TimeSpan ResolvePause = TimeSpan.FromMilliseconds(200);

    private readonly Partition _partition;
    private readonly Task<XmlTransaction> _begun;
    private Tenure _tenure = null!;

    // Null as the outcome says that the caller does not know it.
    private volatile TaskCompletionSource<bool?>? _outcome;
    private volatile bool _isRolledBack;
    private IReadOnlyList<DocumentChange> _voted = [];
    private Task _settled = Task.CompletedTask;

    public HostedBranch(Partition partition, BranchStart start, IActorRef? caller, Attempt? attempt)
        : base(start, caller)
    {
        _partition = partition;
        _begun = BeginAsync(attempt);
    }

    public override BranchState State =>
        (Session?.Documents.Changes().Count > 0 ? BranchState.HasChanges : BranchState.None) | (Session?.Documents.ToValidate() is null ? BranchState.None : BranchState.NeedsSchemaCheck);

    public override async Task<object?> CallAsync(Operation operation, object?[] arguments, CancellationToken cancellationToken = default)
    {
        try
        {
            return await RunAsync(await _begun.ConfigureAwait(false), operation, arguments, cancellationToken).ConfigureAwait(false);
        }
        catch (Exception failure) when (_tenure?.Explains(failure) == true)
        {
            throw _tenure.Gone();
        }
        finally
        {
            if (operation is Operation.Commit or Operation.Withdraw or Operation.Rollback or Operation.Validate)
                _partition.Forget(Start.Transaction);
        }
    }

    private async Task<XmlTransaction> BeginAsync(Attempt? learnt)
    {
        var node = _partition.Node;
        if (Start.Protocol != node.StoreOptions.Protocol)
            throw new ActorXmlException($"This node runs {Start.Protocol}, but the node of partition {_partition.Number} runs {node.StoreOptions.Protocol}. Every node needs the same protocol.");
        _tenure = await _partition.TenureAsync().ConfigureAwait(false);
        if (node.Protocol.ReadsSnapshot)
            await _tenure.AwaitOverdueAsync().ConfigureAwait(false);

        // Waiting for an optimistic turn is no edge in a wait graph, so only a transaction that holds nothing else may do it.
        int losses = node.Protocol.ReadsSnapshot && !Start.IsFirst ? 0 : Start.Losses;
        return new(Session = await Session.BeginAsync(_tenure.Engine, Start.Options, new(losses, Start.Losses == 0 ? 0 : Start.Seniority, learnt?.Writes)).ConfigureAwait(false));
    }

    private async ValueTask<object?> RunAsync(XmlTransaction transaction, Operation operation, object?[] arguments, CancellationToken cancellationToken)
    {
        var session = Session!;
        switch (operation)
        {
            case Operation.Open:
                return await transaction.OpenAsync(arguments.At<string>(0), cancellationToken).ConfigureAwait(false);
            case Operation.Node:
                return await HostedNodes.CallAsync(arguments).ConfigureAwait(false);
            case Operation.Content:
                return await session.CallAsync(arguments.At<string>(0), XmlTransaction.ContentAsync, cancellationToken).ConfigureAwait(false);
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
                await session.CommitAsync(cancellationToken).ConfigureAwait(false);
                await (changes.Count > 0 ? Task.CompletedTask : _tenure.ConfirmAsync()).ConfigureAwait(false);
                return VersionsOf(changes);
            case Operation.Withdraw:
                await session.WithdrawAsync().ConfigureAwait(false);
                await _tenure.ConfirmAsync().ConfigureAwait(false);
                break;
            case Operation.CheckSchemas:
                await session.CheckSchemasAsync().ConfigureAwait(false);
                break;
            case Operation.Order:
                await session.OrderAsync().ConfigureAwait(false);
                break;
            case Operation.Validate:
                await FinishAsync(await session.PrepareAsync(withChanges: false).ConfigureAwait(false), null).ConfigureAwait(false);
                await _tenure.ConfirmAsync().ConfigureAwait(false);
                break;
            case Operation.Prepare:
                return await PrepareAsync(session).ConfigureAwait(false);
            case Operation.Finish or Operation.Rollback when _outcome is { } outcome:
                outcome.TrySetResult(operation == Operation.Finish ? arguments.At<bool>(0) : null);
                await _settled.ConfigureAwait(false);
                return VersionsOf(_voted);
            case Operation.Finish or Operation.Rollback:
                _partition.Forget(Start.Transaction);
                _isRolledBack = true;
                await session.RollbackAsync().ConfigureAwait(false);
                _outcome?.TrySetResult(null);
                break;
            default:
                throw Shapes.Unknown();
        }

        return null;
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
        if (_isRolledBack)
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
