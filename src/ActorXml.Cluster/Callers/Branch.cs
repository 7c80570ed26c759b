using System.Diagnostics.CodeAnalysis;

namespace ActorXml.Cluster;

/// <summary>The caller's side of a transaction's work in one partition, or of a cooperative step. Its calls take turns.</summary>
/// <param name="transaction">Null for a step.</param>
[SuppressMessage("Design", "CA1001", Justification = "A SemaphoreSlim holds no resource unless its wait handle is asked for.")]
internal abstract class Branch(ClusterTransaction? transaction) : INodeBackend
{
    public ClusterTransaction? Transaction => transaction;

    public abstract BranchState State { get; }

    protected SemaphoreSlim Turn { get; } = new(1);

    public async ValueTask<T> CallAsync<T>(StoredNode node, NodeCall<T> call, CancellationToken cancellationToken)
    {
        try
        {
            return Values.As<T>(await MakeInTurnAsync(new OnNode(node, call), cancellationToken).ConfigureAwait(false));
        }
        catch (OutOfReachException) when (transaction is not null && call is QueryCall<T> query)
        {
            return await transaction.SpanAsync(node, query, cancellationToken).ConfigureAwait(false);
        }
    }

    public async Task<T> AskAsync<T>(BranchCall<T> call, CancellationToken cancellationToken = default) => Values.As<T>(
        call is Rollback or Finish { Commits: false } ? await GiveUpAsync(call).ConfigureAwait(false) : await MakeInTurnAsync(call, cancellationToken).ConfigureAwait(false));

    /// <summary>Frees what it holds, and so ends a call that is waiting.</summary>
    public abstract void Cancel();

    protected abstract ValueTask<object?> MakeAsync(BranchCall call, CancellationToken cancellationToken);

    /// <summary>Makes a call that must not wait for its turn, because it ends the one that has it.</summary>
    protected abstract ValueTask<object?> GiveUpAsync(BranchCall call);

    private async ValueTask<object?> MakeInTurnAsync(BranchCall call, CancellationToken cancellationToken)
    {
        using var cancellation = cancellationToken.UnsafeRegister(static branch => ((Branch)branch!).Cancel(), this);

        // A script is a part of a spanning call, which holds the transaction's gate itself.
        bool passesGate = transaction is not null && call is OnNode { Call: not ReplayScript };
        await (passesGate ? transaction!.TakeTurnAsync(Turn, cancellationToken) : Turn.WaitAsync(CancellationToken.None)).ConfigureAwait(false);
        try
        {
            return await MakeAsync(call, cancellationToken).ConfigureAwait(false);
        }
        catch (TransactionAbortedException) when (cancellationToken.IsCancellationRequested)
        {
            throw new OperationCanceledException(cancellationToken);
        }
        finally
        {
            Turn.Release();
        }
    }
}

/// <summary>A branch in a partition on the caller's own node, which gets its calls as they are.</summary>
internal sealed class LocalBranch(Hosted hosted, ClusterTransaction? transaction) : Branch(transaction)
{
    public override BranchState State => hosted.State;

    public override void Cancel() => hosted.Cancel();

    protected override async ValueTask<object?> MakeAsync(BranchCall call, CancellationToken cancellationToken)
    {
        object? result = await hosted.CallAsync(call, cancellationToken).ConfigureAwait(false);
        return call is OpenDocument && result is StoredNode document ? new StoredNode(this, document.Document, document.Label, document.Kind) : result;
    }

    protected override ValueTask<object?> GiveUpAsync(BranchCall call) => new(hosted.CallAsync(call));
}
