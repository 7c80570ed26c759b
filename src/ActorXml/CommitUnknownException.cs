namespace ActorXml;

/// <summary>
/// The journal did not confirm a commit, so the transaction has either happened whole or not at all. Read the store to
/// find out which. <see cref="XmlStore.RunAsync(Func{XmlTransaction, Task}, TransactionOptions, CancellationToken)"/> never retries it.
/// </summary>
public sealed class CommitUnknownException : ActorXmlException
{
    /// <summary>Creates the exception from what went wrong with the journal.</summary>
    public CommitUnknownException(string cause, Exception? innerException = null)
        : base($"The journal did not confirm the commit, so it may or may not have happened: {cause}", innerException) => Cause = cause;

    internal string Cause { get; }
}
