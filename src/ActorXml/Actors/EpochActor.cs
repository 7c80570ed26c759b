using System.Globalization;
using ActorXml.Cooperation;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>Supervises one epoch. A coordinator's death costs one transaction; any other child's ends the epoch.</summary>
internal sealed class EpochActor : ReceiveActor, IWithTimers
{
    private readonly Epoch _epoch;

    public EpochActor(Epoch epoch)
    {
        _epoch = epoch;
        Receive<NewCoordinator>(_ =>
        {
            var slot = new CoordinatorSlot();
            slot.Coordinator = Context.ActorOf(Props.Create(() => new CoordinatorActor(epoch, slot)).WithDispatcher(CallerExecutor.Dispatcher));
            epoch.Slots[slot] = true;
            Sender.Tell(slot);
        });
        Receive<FindOwner>(find => Sender.Tell(epoch.Documents.GetOrAdd(find.Document, name => Vital(Props.Create(() => new DocumentActor(epoch, name)).WithDispatcher(CallerExecutor.Dispatcher)))));
        Receive<FindDesk>(find => Sender.Tell(epoch.Desks.GetOrAdd(find.Document, name => Vital(Props.Create(() => new CooperationActor(epoch, name))))));
        Receive<Sweep>(_ => AbortAbandoned());
        Receive<Passivate>(PassivateUnused);
        Receive<Terminated>(_ =>
        {
            epoch.IsOver = true;
            Context.Stop(Self);
        });
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(_ => Directive.Stop);

    protected override void PreStart()
    {
        var (epoch, engine) = (_epoch, _epoch.Engine);
        epoch.Supervisor = Self;
        epoch.WaitGraph = Vital(Props.Create(() => new WaitGraphActor(engine)));
        if (engine.Protocol.HasOrder)
            epoch.Ordering = Vital(Props.Create(() => new OrderingActor(epoch)).WithDispatcher(CallerExecutor.Dispatcher));
        if (engine.Options.IdleTimeout != Timeout.InfiniteTimeSpan)
            Timers.StartPeriodicTimer(nameof(Sweep), new Sweep(), TimeSpan.FromMilliseconds(Math.Clamp(engine.Options.IdleTimeout.TotalMilliseconds / 4, 10, 1000)));
        Timers.StartPeriodicTimer(nameof(Passivate), new Passivate(), TimeSpan.FromSeconds(1));
        Context.Parent.Tell(epoch);
    }

    protected override void PostStop()
    {
        _epoch.IsOver = true;
        _epoch.Ended.TrySetResult();
    }

    private static IActorRef Vital(Props props) => Context.Watch(Context.ActorOf(props));

    private void AbortAbandoned()
    {
        var timeout = _epoch.Engine.Options.IdleTimeout;
        foreach (var branch in _epoch.Branches.Where(branch => Environment.TickCount64 - branch.IdleSince > timeout.TotalMilliseconds))
            branch.Abort(new(AbortReason.Abandoned, string.Create(CultureInfo.InvariantCulture, $"it made no call for {timeout.TotalSeconds} s ({nameof(XmlStoreOptions.IdleTimeout)})")));
    }

    /// <summary>See <see cref="Epoch.HasOwner"/> for why no transaction is left with an owner that stops.</summary>
    private void PassivateUnused(Passivate passivate)
    {
        var documents = _epoch.Engine.Published.Head.Documents;
        var unloaded = _epoch.Documents.Where(owner => owner.Key != Epoch.Catalog && documents.GetValueOrDefault(owner.Key)?.Cell.Loaded is null).Select(owner => owner.Key).ToList();
        if (unloaded.Count == 0)
            return;
        _epoch.IsPassivating = true;
        foreach (string name in unloaded.Except(_epoch.Branches.SelectMany(branch => branch.Documents)))
        {
            if (_epoch.Documents.TryRemove(name, out var owner))
                Context.Unwatch(owner).Tell(passivate);
        }

        _epoch.IsPassivating = false;
    }

    private sealed record Sweep;
}
