using System.Xml.Linq;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

internal static class PatchText
{
    /// <summary>A patch is parsed as an import is, so it has the same encodings, limits and messages.</summary>
    public static XDocument Load(Stream input, ParseOptions options)
    {
        using var reader = new NodeStreamReader(new NodeWalker(DocumentBuilder.Import(input, options)), new Dictionary<string, string>());
        try
        {
            return XDocument.Load(reader, LoadOptions.PreserveWhitespace);
        }
        catch (System.Xml.XmlException error)
        {
            throw new ActorXmlException($"A patch cannot use every name that XML allows: {error.Message}", error);
        }
    }
}
