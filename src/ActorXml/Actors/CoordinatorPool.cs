using System.Collections.Concurrent;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>A coordinator actor, and the caller that it serves now.</summary>
internal sealed class CoordinatorSlot(CoordinatorPool pool) : INoSerializationVerificationNeeded
{
    private CoordinatorLink? _link;
    private bool _isDead;

    public IActorRef Coordinator { get; set; } = ActorRefs.Nobody;

    public CoordinatorLink? Link => Volatile.Read(ref _link);

    /// <summary>False if the coordinator has stopped. One that stops later is sure to find the link.</summary>
    public bool TryServe(CoordinatorLink link)
    {
        Interlocked.Exchange(ref _link, link);
        if (!Volatile.Read(ref _isDead))
            return true;
        Volatile.Write(ref _link, null);
        return false;
    }

    public void MarkDead() => Interlocked.Exchange(ref _isDead, true);

    public void Free()
    {
        Volatile.Write(ref _link, null);
        pool.Idle.Push(this);
    }
}

/// <summary>An epoch's coordinators. Starting an actor costs more than a transaction, so they are reused.</summary>
internal sealed class CoordinatorPool
{
    public ConcurrentQueue<CoordinatorSlot> All { get; } = new();

    /// <summary>A stack, so that the few which are needed after a peak stay in the processor's cache.</summary>
    public ConcurrentStack<CoordinatorSlot> Idle { get; } = new();

    /// <summary>The transactions that have begun, and have neither aborted nor gone to the log.</summary>
    public IEnumerable<CoordinatorLink> Running => All.Select(slot => slot.Link).OfType<CoordinatorLink>().Where(link => link.Abortion is null);
}
