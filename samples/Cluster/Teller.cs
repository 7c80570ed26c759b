using Akka.Actor;

namespace ActorXml.Samples;

internal enum Outcome
{
    Committed,
    Aborted,
    Unknown,
}

/// <summary>
/// An actor of the application's own. It starts a transaction and pipes the outcome on, so its mailbox stays free and many
/// transfers run at once. The closure runs outside the actor, and so must not touch the actor's fields or its context.
/// </summary>
internal sealed class Teller : ReceiveActor
{
    public Teller(XmlStore store) => Receive<Transfer>(transfer => Bank.RunAsync(store, transfer).PipeTo(Sender, success: () => Outcome.Committed, failure: OutcomeOf));

    private static object OutcomeOf(Exception failure) => failure switch
    {
        AggregateException { InnerException: { } inner } => OutcomeOf(inner),
        TransactionAbortedException => Outcome.Aborted,
        CommitUnknownException => Outcome.Unknown,
        _ => new Status.Failure(failure),
    };
}
