using ActorXml.Embedded;
using Akka.Actor;

namespace ActorXml.Cluster;

/// <summary>What a caller has begun in a partition on this node: a transaction's branch, or a cooperative step.</summary>
/// <param name="start">What the caller said of it.</param>
/// <param name="caller">The actor of the caller's node, unless that is this one.</param>
internal abstract class Hosted(BranchStart start, IActorRef? caller)
{
    private HostedNodes? _nodes;

    public BranchStart Start => start;

    public IActorRef? Caller => caller;

    /// <summary>Null for a step, and for a branch until the partition is ready.</summary>
    public Session? Session { get; protected set; }

    public HostedNodes Nodes => _nodes ??= new();

    public abstract BranchState State { get; }

    public abstract Task<object?> CallAsync(BranchCall call, CancellationToken cancellationToken = default);

    /// <summary>For a caller on this node. A step waits for nobody, so it has nothing to be freed from.</summary>
    public virtual void Cancel()
    {
    }
}
