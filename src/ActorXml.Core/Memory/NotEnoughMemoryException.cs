namespace ActorXml.Core;

/// <summary>The process had no room for one call, which has changed nothing. The same call may succeed when less is running.</summary>
internal sealed class NotEnoughMemoryException(string message) : ActorXmlException(message, new InsufficientMemoryException())
{
    public static NotEnoughMemoryException ForCall() =>
        new($"The process ran out of memory during this call, which has changed nothing. Ask for less at once, lower {nameof(XmlLimits.MaxQueryMemory)}, or give the process more memory.");

    public static NotEnoughMemoryException ForDocument(string doing) =>
        new($"The process has too little memory to {doing}, and nothing was changed. A document's longest text, its largest tag and its distinct names must fit.");

    public static NotEnoughMemoryException ForTransaction() =>
        new($"The process ran out of memory, and the transaction was rolled back. Commit in smaller steps, lower {nameof(XmlLimits.MaxTransactionMemory)}, or give the process more memory.");
}
