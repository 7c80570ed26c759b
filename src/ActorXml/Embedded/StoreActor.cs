// Invariant: an epoch starts only when the one before it has stopped and the log has handled all that was sent in it.
// Reason: the new epoch knows none of the old claims, so an old commit that slipped in later would be unprotected.

using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Embedded;

/// <summary>Answered with the current <see cref="Epoch"/>, after recovery if there is none.</summary>
internal sealed record StartEpoch : INoSerializationVerificationNeeded;

/// <summary>Supervises the log and the epochs. After a failure it starts them again when the next transaction asks.</summary>
/// <param name="logProps">Makes the log.</param>
/// <param name="epochProps">Makes an epoch's supervisor, given the log.</param>
/// <param name="storage">Is rid of unfinished imports after the first recovery.</param>
/// <param name="published">Has the state that the first recovery ends with.</param>
internal sealed class StoreActor(Props logProps, Func<IActorRef, Props> epochProps, StoreStorage storage, PublishedState published) : UntypedActor
{
    private readonly List<IActorRef> _askers = [];
    private IActorRef? _log, _epochActor, _closer;
    private Epoch? _epoch;
    private bool _isLogReady, _isDraining, _hasRecovered;

    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(_ => Directive.Stop);

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case StartEpoch:
                _askers.Add(Sender);
                break;
            case LogRecovered:
                OnRecovered();
                break;
            case LogStopped stopped:
                OnLogStopped(stopped.Failure);
                break;
            case Epoch started:
                _epoch = started;
                break;
            case Terminated:
                _epochActor = null;
                _isDraining = _log is not null;
                _log?.Tell(new Ping());
                break;
            case Ping:
                _isDraining = false;
                break;
            case Close:
                _closer = Sender;
                EndEpoch();
                break;
        }

        Advance();
    }

    private void Advance()
    {
        bool isBetweenEpochs = _epochActor is null && !_isDraining;
        if (isBetweenEpochs)
        {
            // A log that runs answers all that has reached it.
            if (_log is null)
                _epoch?.Log.RefuseTheRest();
            _epoch = null;
        }

        if (_closer is not null)
        {
            Answer(new Status.Failure(new StoreClosedException()));
            if (isBetweenEpochs)
                (_log ?? _closer).Tell(new Close());
        }
        else if (_epoch is { IsOver: false } && _isLogReady)
        {
            Answer(_epoch);
        }
        else if (_askers.Count > 0 && isBetweenEpochs)
        {
            _log ??= Context.LocalActorOf(logProps);
            _epochActor = _isLogReady ? Context.Watch(Context.LocalActorOf(epochProps(_log))) : null;
        }
    }

    private void OnRecovered()
    {
        try
        {
            if (!_hasRecovered)
                storage.DeleteOrphans(published.Durable.State);
            _hasRecovered = true;
            _isLogReady = true;
        }
        catch (ActorXmlException failure)
        {
            Answer(new Status.Failure(failure));
            Context.Stop(_log);
        }
    }

    private void OnLogStopped(Exception? failure)
    {
        if (!_isLogReady)
            Answer(new Status.Failure(JournalFailure.OfRecovery(failure ?? new IOException("the log stopped before it had recovered."))));
        _log = null;
        _isLogReady = false;
        _isDraining = false;
        EndEpoch();
    }

    private void EndEpoch()
    {
        _epoch?.Life.End();
        if (_epochActor is not null)
            Context.Stop(_epochActor);
    }

    private void Answer(object answer)
    {
        _askers.ForEach(asker => asker.Tell(answer));
        _askers.Clear();
    }
}
