using System.Xml;
using System.Xml.Linq;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;

namespace ActorXml.Core.Tests.Query;

/// <summary>Short ways to run a query in a test.</summary>
internal static class Queries
{
    public static Node InMemory(string xml)
    {
        using var reader = XmlReader.Create(new StringReader(xml), new XmlReaderSettings { DtdProcessing = DtdProcessing.Parse });
        return TreeBuilder.Build(Fragments.Of(XDocument.Load(reader, LoadOptions.PreserveWhitespace)), asDocument: true);
    }

    /// <summary>The document without what canonical XML ignores: quotes, the order of attributes, and how an empty element is written.</summary>
    public static string Canonical(string xml)
    {
        var document = XDocument.Parse(xml, LoadOptions.PreserveWhitespace);
        foreach (var element in document.Descendants())
        {
            element.ReplaceAttributes(element.Attributes().OrderBy(attribute => attribute.Name.ToString(), StringComparer.Ordinal).ToList());
            if (element.FirstNode is null)
                element.RemoveNodes();
        }

        return ItemText.Print(Item.Of(TreeBuilder.Build(Fragments.Of(document), asDocument: true)));
    }

    public static QueryContext With(params (string Name, object Value)[] variables) =>
        new() { Variables = [.. variables.Select(variable => KeyValuePair.Create(variable.Name, variable.Value))] };

    public static Sequence XPath(this Node context, string text, QueryContext query = null) =>
        CompiledQuery.Compile(text, Language.XPath1, XmlLimits.Default).Evaluate(context, query ?? new QueryContext());

    public static Sequence XQuery(this Node context, string text, QueryContext query = null) =>
        CompiledQuery.Compile(text, Language.XQuery, XmlLimits.Default).Evaluate(context, query ?? new QueryContext());

    /// <summary>The items as the command line prints them, with a bar between them.</summary>
    public static string Printed(this Sequence items) => string.Join("|", items.Items().Select(ItemText.Print));
}
