using Microsoft.Data.Sqlite;

namespace ActorXml.Journal;

internal static class JournalFailure
{
    private const int Busy = 5, NoMemory = 7, ReadOnly = 8, InputOutput = 10, Full = 13, CannotOpen = 14;

    /// <summary>What a caller hears when the log could not be replayed. Unless the machine is to blame, the journal's content is.</summary>
    public static ActorXmlException OfRecovery(Exception failure) => failure.GetBaseException() switch
    {
        _ when failure is ActorXmlException own => own,
        ActorXmlException own => own,
        SqliteException { SqliteErrorCode: Busy or NoMemory or ReadOnly or InputOutput or Full or CannotOpen } or OutOfMemoryException or IOException or TimeoutException or OperationCanceledException or Akka.Persistence.RecoveryTimedOutException
            => new ActorXmlException($"The journal could not be read: {failure.GetBaseException().Message}", failure),
        var cause => new StoreDamagedException($"the journal cannot be replayed ({cause.Message.TrimEnd('.')})", failure),
    };
}
