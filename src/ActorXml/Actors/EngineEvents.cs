using ActorXml.Core.Protocols;

namespace ActorXml.Actors;

/// <summary>Lets the Lab and tests wait for what the actors do instead of sleeping. Handlers run inside the actors, and must return at once.</summary>
internal sealed class EngineEvents
{
    public event Action? WaitsChanged;

    /// <summary>The transaction that comes first, the one that follows, the conflict that decided it, and its document.</summary>
    public event Action<long, long, Conflict, string>? Ordered;

    /// <summary>With the failure, if the checkpoint had one.</summary>
    public event Action<Exception?>? CheckpointEnded;

    public void OnWaitsChanged() => WaitsChanged?.Invoke();

    public void OnOrdered(long before, long after, Conflict cause, string document) => Ordered?.Invoke(before, after, cause, document);

    public void OnCheckpoint(Exception? failure) => CheckpointEnded?.Invoke(failure);
}
