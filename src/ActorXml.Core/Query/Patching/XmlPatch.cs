using System.Xml.Linq;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>RFC 5261, also in the document form of RFC 7351. Each operation sees what the ones before it did.</summary>
internal static class XmlPatch
{
    /// <summary>If this throws, the caller drops the editor's changes, so that a patch is all or nothing.</summary>
    public static void Apply(Node document, XDocument patch, QueryContext? context = null)
    {
        var editor = document.Editor ?? throw new ActorXmlException("This document is open for reading only.");
        var root = patch.Root ?? throw new QueryException("invalid-diff-format", "The patch has no root element.");
        if (root.Nodes().OfType<XText>().Any(text => !XmlChars.IsWhiteSpace(text.Value)))
            throw new QueryException("invalid-diff-format", "The patch has text outside its operations.");

        int number = 0;
        foreach (var element in root.Elements())
        {
            var current = number == 0 ? document.Root : editor.Settle();
            new PatchOperation(new PatchDirective(element, ++number), editor).Apply(current, context ?? new QueryContext());
        }
    }
}
