using System.Collections.Concurrent;
using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;
using Akka.Actor;

namespace ActorXml.Journal;

/// <summary>What the log is given: a transaction's commit or vote, or an event of cooperative work. It ends with one acknowledgement or refusal.</summary>
/// <param name="inbox">The way by which it comes.</param>
/// <param name="changes">Without any, it only waits until everything before it is durable.</param>
/// <param name="protocol">Validates it, and is told its commit's number before the state that contains it is published.</param>
internal abstract class LogEntry(LogInbox inbox, IReadOnlyList<DocumentChange> changes, TransactionProtocol protocol) : INoSerializationVerificationNeeded
{
    public EpochLife Epoch => inbox.Epoch;

    public IReadOnlyList<DocumentChange> Changes => changes;

    public TransactionProtocol Protocol => protocol;

    public CommitStage Stage { get; init; }

    /// <summary>Names the stored decision that a <see cref="CommitStage.Decided"/> entry carries out.</summary>
    public long? Decision { get; init; }

    /// <summary>Tells that it has its place in the log, and that transactions can read it.</summary>
    public virtual void Placed()
    {
    }

    /// <summary>Acknowledges it or, given a reason, refuses it.</summary>
    public void Answer(ActorXmlException? refusal)
    {
        if (inbox.Forget(this))
            Answered(refusal);
    }

    protected abstract void Answered(ActorXmlException? refusal);
}

/// <summary>One epoch's way into the log. It remembers what is unanswered, since a log that has stopped answers nothing.</summary>
internal sealed class LogInbox(IActorRef log, EpochLife epoch)
{
    private readonly ConcurrentDictionary<LogEntry, bool> _unanswered = new();

    public IActorRef Actor => log;

    public EpochLife Epoch => epoch;

    public void Send(LogEntry entry)
    {
        _unanswered[entry] = true;
        log.Tell(entry, ActorRefs.NoSender);
    }

    public bool Forget(LogEntry entry) => _unanswered.TryRemove(entry, out _);

    /// <summary>Once the log and the epoch have both stopped, what is left never reached the log.</summary>
    public void RefuseTheRest()
    {
        foreach (var entry in _unanswered.Keys)
            entry.Answer(Failure.Unavailable());
    }
}
