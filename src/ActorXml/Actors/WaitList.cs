using System.Collections.Immutable;
using ActorXml.Core.Protocols;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>The wait graph at one moment.</summary>
/// <param name="Waits">The transactions that wait.</param>
/// <param name="Blockers">Their blockers, and those of the junctions. Some may have ended.</param>
internal sealed record WaitList(Blocked[] Waits, Dictionary<long, ImmutableList<Blocker>> Blockers) : INoSerializationVerificationNeeded
{
    private const int MaxNamed = 16;

    /// <summary>Each comes after those that it waits for.</summary>
    public IEnumerable<long> Junctions => Blockers.Keys.Where(number => new Blocker(number).IsJunction).OrderDescending();

    /// <summary>The waits with running transactions in place of the junctions, and with only the first few of a crowd.</summary>
    public Blocked[] Among(HashSet<long> running)
    {
        var named = new Dictionary<long, Blocker[]>();
        IEnumerable<Blocker> Resolve(Blocker blocker) => blocker.IsJunction ? named.GetValueOrDefault(blocker.Transaction, []) : running.Contains(blocker.Transaction) ? [blocker] : [];
        Blocker[] Name(long waiter) => [.. Blockers[waiter].SelectMany(Resolve).DistinctBy(blocker => blocker.Transaction).Take(MaxNamed)];

        foreach (long junction in Junctions)
            named[junction] = Name(junction);
        return Array.ConvertAll(Waits, wait => wait with { Blockers = Name(wait.Waiter.Id) });
    }
}
