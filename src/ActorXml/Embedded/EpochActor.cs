using System.Globalization;
using ActorXml.Actors;
using ActorXml.Cooperation;
using ActorXml.Core.Protocols;
using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Embedded;

/// <summary>Answered with a <see cref="CoordinatorSlot"/>.</summary>
internal sealed record NewCoordinator : INoSerializationVerificationNeeded;

/// <summary>Answered with the document's <see cref="CooperationLink"/>.</summary>
internal sealed record FindCooperation(string Document) : INoSerializationVerificationNeeded;

/// <summary>Starts and supervises one epoch's actors. A coordinator's death costs one transaction; any other child's ends the epoch.</summary>
internal sealed class EpochActor : ReceiveActor, IWithTimers
{
    private readonly Dictionary<string, CooperationLink> _cooperations = [];
    private readonly Epoch _epoch;
    private readonly PublishedState _published;
    private readonly TimeSpan _idleTimeout;

    public EpochActor(IActorRef log, XmlStoreOptions options, ConcurrencyControl protocol, PublishedState published, EngineEvents events, Func<string, LogInbox, CooperativeDocument> cooperative)
    {
        var inbox = new LogInbox(log, new(Self));
        var owners = new DocumentOwners();
        var crowds = new Crowds(TimeProvider.System);
        var waitGraph = Vital(Props.Create(() => new WaitGraphActor(published, events, crowds)));
        var ordering = Vital(Props.Create(() => new OrderingActor(protocol, waitGraph, events)).WithDispatcher(CallerExecutor.Dispatcher));
        _epoch = new(inbox, Self, waitGraph, ordering, new(), owners, CallerExecutor.Of(Context.System.Settings), crowds);
        _published = published;
        _idleTimeout = options.IdleTimeout;

        // Actors that come in thousands get their arguments as a list. From an expression, Akka would compile code for each.
        Receive<NewCoordinator>(_ =>
        {
            var slot = new CoordinatorSlot(_epoch.Coordinators);
            slot.Coordinator = Context.LocalActorOf(Props.Create<CoordinatorActor>(slot, owners, ordering, inbox, published).WithDispatcher(CallerExecutor.Dispatcher));
            _epoch.Coordinators.All.Enqueue(slot);
            Sender.Tell(slot);
        });
        Receive<StartOwner>(start =>
        {
            string name = start.Request.Document;
            owners.AddIfMissing(name, () => Vital(Props.Create<DocumentActor>(name, options.SubtreeSize, waitGraph, published).WithDispatcher(CallerExecutor.Dispatcher)));
            Sender.Tell(start.Request);
        });
        Receive<FindCooperation>(find =>
        {
            if (!_cooperations.TryGetValue(find.Document, out var link))
                _cooperations[find.Document] = link = new(inbox.Epoch, Vital(Props.Create<CooperationActor>(cooperative(find.Document, inbox))));
            Sender.Tell(link);
        });
        Receive<Sweep>(_ => AbortAbandoned());
        Receive<Passivate>(PassivateUnused);
        Receive<Terminated>(_ =>
        {
            _epoch.Life.End();
            Context.Stop(Self);
        });
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(_ => Directive.Stop);

    protected override void PreStart()
    {
        if (_idleTimeout != Timeout.InfiniteTimeSpan)
            Timers.StartPeriodicTimer(nameof(Sweep), new Sweep(), TimeSpan.FromMilliseconds(Math.Clamp(_idleTimeout.TotalMilliseconds / 4, 10, 1000)));
        Timers.StartPeriodicTimer(nameof(Passivate), new Passivate(), TimeSpan.FromSeconds(1));
        Context.Parent.Tell(_epoch);
    }

    protected override void PostStop() => _epoch.Life.NoteStopped();

    private static IActorRef Vital(Props props) => Context.Watch(Context.LocalActorOf(props));

    private void AbortAbandoned()
    {
        foreach (var link in _epoch.Coordinators.Running.Where(link => Environment.TickCount64 - link.IdleSince > _idleTimeout.TotalMilliseconds))
            link.Transaction.Abort(new(AbortReason.Abandoned, string.Create(CultureInfo.InvariantCulture, $"it made no call for {_idleTimeout.TotalSeconds} s ({nameof(XmlStoreOptions.IdleTimeout)})")));
    }

    private void PassivateUnused(Passivate passivate)
    {
        var documents = _published.Head.Documents;
        foreach (string name in _epoch.Owners.Names.Where(name => name != DocumentOwners.Catalog && documents.GetValueOrDefault(name)?.Cell.Loaded is null))
        {
            if (_epoch.Owners.TryRetire(name) is { } owner)
                Context.Unwatch(owner).Tell(passivate);
        }
    }

    private sealed record Sweep : INoSerializationVerificationNeeded;
}
