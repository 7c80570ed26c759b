using ActorXml.Actors;
using ActorXml.Cooperation;
using ActorXml.Core.Protocols;
using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Embedded;

/// <summary>
/// The callers' way to one life of the actors that hold claims. Claims exist only in memory, so if one of those actors or
/// the log fails, the epoch is over and every transaction of it aborts.
/// </summary>
internal sealed record Epoch(LogInbox Log, IActorRef Supervisor, IActorRef WaitGraph, IActorRef Ordering, CoordinatorPool Coordinators, DocumentOwners Owners, CallerExecutor Executor, Crowds Crowds) : INoSerializationVerificationNeeded
{
    public EpochLife Life => Log.Epoch;

    public bool IsOver => Life.IsOver;

    /// <summary>Gives a transaction a coordinator.</summary>
    public async ValueTask<CoordinatorLink> BeginAsync(long id, TransactionProtocol protocol, string? name = null, Attempt? attempt = null, TransactionTrace? trace = null)
    {
        while (true)
        {
            if (!Coordinators.Idle.TryPop(out var slot))
                slot = await Life.AskAsync<CoordinatorSlot>(Supervisor, new NewCoordinator()).ConfigureAwait(false);
            var link = new CoordinatorLink(new(id, slot.Coordinator, name, attempt), protocol, Executor, trace);
            if (slot.TryServe(link))
                return link;
        }
    }

    public Task<CooperationLink> CooperationOnAsync(string document) => Life.AskAsync<CooperationLink>(Supervisor, new FindCooperation(document));

    public Task<WaitList> WaitListAsync() => Life.AskAsync<WaitList>(WaitGraph, new ListWaits());

    /// <summary>Who waits for whom, for people to read.</summary>
    public async Task<Blocked[]> WaitsAsync() => (await WaitListAsync().ConfigureAwait(false)).Among([.. Coordinators.Running.Select(link => link.Transaction.Id)]);
}
