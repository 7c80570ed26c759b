// Invariant: an owner is retired only while no transaction uses it, and no transaction begins to use one that is retired.
// Reason: its claims would be lost with it, and a request would wait for an actor that has stopped.

using System.Collections.Concurrent;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>The document actors of one epoch, by name. Only their supervisor adds and retires them.</summary>
internal sealed class DocumentOwners
{
    /// <summary>Owns the lock on the list of documents. No document can have this name.</summary>
    public const string Catalog = "";

    private readonly ConcurrentDictionary<string, Owner> _owners = new();

    public ICollection<string> Names => _owners.Keys;

    public IActorRef this[string document] => _owners[document].Actor;

    public void AddIfMissing(string document, Func<IActorRef> start) => _owners.GetOrAdd(document, _ => new(start()));

    /// <summary>Keeps the owner until <see cref="Release"/>. False if it has to be started first.</summary>
    public bool TryUse(string document) => _owners.TryGetValue(document, out var owner) && Interlocked.Increment(ref owner.Users) > 0;

    public void Release(string document, Release release)
    {
        var owner = _owners[document];
        owner.Actor.Tell(release, ActorRefs.NoSender);
        Interlocked.Decrement(ref owner.Users);
    }

    /// <summary>Gives the actor to stop, or null if it is in use.</summary>
    public IActorRef? TryRetire(string document) =>
        Interlocked.CompareExchange(ref _owners[document].Users, int.MinValue, 0) == 0 && _owners.TryRemove(document, out var owner) ? owner.Actor : null;

    private sealed class Owner(IActorRef actor)
    {
        public int Users;

        public IActorRef Actor => actor;
    }
}
