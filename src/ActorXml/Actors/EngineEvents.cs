using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;

namespace ActorXml.Actors;

/// <summary>Lets the Lab and tests see what the engine does, and wait for it instead of sleeping. Handlers may run inside the actors, and must return at once.</summary>
internal sealed class EngineEvents
{
    public event Action? WaitsChanged;

    /// <summary>The transaction that comes first, the one that follows, the conflict that decided it, and its document.</summary>
    public event Action<long, long, Conflict, string>? Ordered;

    /// <summary>With the failure, if the checkpoint had one.</summary>
    public event Action<Exception?>? CheckpointEnded;

    /// <summary>A transaction's operation has run, and its accesses have yet to be claimed.</summary>
    public event Action<long, Evaluation>? Evaluated;

    /// <summary>A transaction is about to ask for these claims in a document.</summary>
    public event Action<long, string, List<Claim>>? Claiming;

    /// <summary>A transaction has been granted all that an operation needs, and relies on its accesses from now on.</summary>
    public event Action<long, Evaluation>? Protected;

    public void OnEvaluated(long transaction, Evaluation evaluation) => Evaluated?.Invoke(transaction, evaluation);

    public void OnClaiming(long transaction, string document, List<Claim> claims) => Claiming?.Invoke(transaction, document, claims);

    public void OnProtected(long transaction, Evaluation evaluation) => Protected?.Invoke(transaction, evaluation);

    public void OnWaitsChanged() => WaitsChanged?.Invoke();

    public void OnOrdered(long before, long after, Conflict cause, string document) => Ordered?.Invoke(before, after, cause, document);

    public void OnCheckpoint(Exception? failure) => CheckpointEnded?.Invoke(failure);
}
