// Invariant: an epoch starts only when the one before it has stopped and the log has handled all that was sent in it.
// Reason: the new epoch knows none of the old claims, so an old commit that slipped in later would be unprotected.

using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>Supervises the log and the epochs. After a failure it starts them again when the next transaction asks.</summary>
internal sealed class StoreActor : ReceiveActor
{
    private readonly Engine _engine;
    private readonly List<IActorRef> _askers = [];
    private IActorRef? _log, _epochActor, _closer;
    private Epoch? _epoch;
    private bool _logReady, _epochReady, _draining, _hasRecovered;

    public StoreActor(Engine engine)
    {
        _engine = engine;
        Receive<StartEpoch>(_ => _askers.Add(Sender));
        Receive<LogRecovered>(_ => OnRecovered());
        Receive<LogStopped>(OnLogStopped);
        Receive<Epoch>(OnEpochReady);
        Receive<Terminated>(_ =>
        {
            (_epochActor, _epochReady, _draining) = (null, false, _log is not null);
            _log?.Tell(new Ping());
        });
        Receive<Ping>(_ => OnDrained());
        Receive<Close>(_ =>
        {
            _closer = Sender;
            EndEpoch();
        });
    }

    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(_ => Directive.Stop);

    protected override bool AroundReceive(Receive receive, object message)
    {
        bool handled = base.AroundReceive(receive, message);
        Advance();
        return handled;
    }

    private void Advance()
    {
        var engine = _engine;
        if (_epoch is { IsOver: true } && _epochActor is null && !_draining)
        {
            // The log answers every commit that reached it. These went to a log that had stopped.
            foreach (var branch in _log is null ? _epoch.Branches : [])
                branch.Finish(Branch.Unavailable());
            foreach (var entry in _log is null ? _epoch.WorkInLog.Keys : [])
                entry.Refuse(Branch.Unavailable());
            _epoch = null;
        }

        if (_closer is not null)
        {
            Answer(new Status.Failure(Engine.Closed()));
            if (_epoch is null)
                (_log ?? _closer).Tell(new Close());
        }
        else if (_epoch is { IsOver: false } && _epochReady)
        {
            Answer(_epoch);
        }
        else if (_askers.Count > 0 && _epoch is null && _log is null)
        {
            _log = Context.ActorOf(Props.Create(() => new LogActor(engine)));
        }
        else if (_askers.Count > 0 && _epoch is null && _logReady)
        {
            var epoch = _epoch = new(engine, _log!);
            _epochActor = Context.Watch(Context.ActorOf(Props.Create(() => new EpochActor(epoch))));
        }
    }

    // As lambdas, these two assignments would bind to the overload of Receive that takes false for "unhandled".
    private void OnEpochReady(Epoch epoch) => _epochReady = epoch == _epoch;

    private void OnDrained() => _draining = false;

    private void OnRecovered()
    {
        try
        {
            if (!_hasRecovered)
                _engine.Storage.DeleteOrphans();
            _logReady = _hasRecovered = true;
        }
        catch (ActorXmlException failure)
        {
            Answer(new Status.Failure(failure));
            Context.Stop(_log);
        }
    }

    private void OnLogStopped(LogStopped stopped)
    {
        if (!_logReady)
            Answer(new Status.Failure(JournalFailure.OfRecovery(stopped.Failure ?? new IOException("the log stopped before it had recovered."))));
        (_log, _logReady, _draining) = (null, false, false);
        EndEpoch();
    }

    private void EndEpoch()
    {
        _epoch?.IsOver = true;
        if (_epochActor is not null)
            Context.Stop(_epochActor);
    }

    private void Answer(object answer)
    {
        _askers.ForEach(asker => asker.Tell(answer));
        _askers.Clear();
    }
}
