namespace ActorXml;

/// <summary>A failure that ActorXml foresees. The message names the cause.</summary>
public class ActorXmlException : Exception
{
    /// <summary>Creates the exception with a message for the user.</summary>
    public ActorXmlException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }
}
