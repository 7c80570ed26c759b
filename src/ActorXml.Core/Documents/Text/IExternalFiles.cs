namespace ActorXml.Core.Documents;

/// <summary>The only way by which the parser reaches anything but its input.</summary>
internal interface IExternalFiles
{
    /// <summary>The file's bytes, or null.</summary>
    /// <param name="location">A system identifier. If it is relative, then to the document.</param>
    /// <param name="maxBytes">A longer file gets an <see cref="ActorXmlException"/>.</param>
    /// <param name="whyNot">With null, the cause and its remedy, as a clause that goes on from "because".</param>
    byte[]? Read(string location, long maxBytes, out string whyNot);
}
