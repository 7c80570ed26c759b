using ActorXml.Actors;
using ActorXml.Core.Transactions;
using Akka.Actor;

namespace ActorXml.Journal;

/// <summary>What the log is given: a transaction's commit, or an event of cooperative work. It ends with one acknowledgement or refusal.</summary>
internal interface ILogEntry : INoSerializationVerificationNeeded
{
    Epoch Epoch { get; }

    /// <summary>Without changes, it only waits until everything before it is durable.</summary>
    IReadOnlyList<DocumentChange> Changes { get; }

    SnapshotValidator? Validator { get; }

    /// <summary>Tells its commit's number, before the state that contains it is published.</summary>
    void Ordered(long number);

    /// <summary>Tells that it has its place in the log, and that transactions can read it.</summary>
    void Published()
    {
    }

    void Acknowledge();

    void Refuse(ActorXmlException why);
}
