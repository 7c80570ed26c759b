namespace ActorXml;

/// <summary>The store was disposed before the call, which therefore did nothing.</summary>
public sealed class StoreClosedException : ActorXmlException
{
    internal StoreClosedException()
        : base("The store has been closed.")
    {
    }
}
