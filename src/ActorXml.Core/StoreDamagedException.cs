namespace ActorXml;

/// <summary>Stored data failed a check. The message names the part that is damaged or missing.</summary>
public sealed class StoreDamagedException : ActorXmlException
{
    internal StoreDamagedException(string what, Exception? innerException = null)
        : base($"The store is damaged: {what}. Restore it from a backup.", innerException) => Fault = what;

    internal string Fault { get; }
}
