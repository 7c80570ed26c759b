using System.Text;
using System.Xml;
using System.Xml.Linq;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;
using ActorXml.Core.Tests.Documents;

namespace ActorXml.Core.Tests.Query;

/// <summary>Short ways to run a query in a test.</summary>
internal static class Queries
{
    public static Node InMemory(string xml)
    {
        using var reader = XmlReader.Create(new StringReader(xml), new XmlReaderSettings { DtdProcessing = DtdProcessing.Parse });
        return TreeBuilder.Build(Fragments.Of(XDocument.Load(reader, LoadOptions.PreserveWhitespace)), asDocument: true);
    }

    /// <summary>The document as stored nodes, which have indexes, and as constructed nodes, which have none.</summary>
    public static Node[] BothKinds(string xml) => [Stored.Parse(xml).Document, InMemory(xml)];

    public static string Canonical(string xml)
    {
        var output = new MemoryStream();
        XmlExporter.Write(() => InMemory(xml).Read(), DocumentFormat.Default, output, new ExportOptions { Canonical = true }, default);
        return Encoding.UTF8.GetString(output.ToArray());
    }

    public static QueryContext With(params (string Name, object Value)[] variables) =>
        new() { Variables = [.. variables.Select(variable => KeyValuePair.Create(variable.Name, variable.Value))] };

    public static Sequence XPath(this Node context, string text, QueryContext query = null) =>
        CompiledQuery.Compile(text, Language.XPath1, XmlLimits.Default).Evaluate(context, query ?? new QueryContext());

    public static Sequence XQuery(this Node context, string text, QueryContext query = null) =>
        CompiledQuery.Compile(text, Language.XQuery, XmlLimits.Default).Evaluate(context, query ?? new QueryContext());

    public static int Update(this Stored stored, string statement)
    {
        int changed = 0;
        stored.Run(document => changed = CompiledQuery.Compile(statement, Language.XQuery, XmlLimits.Default).Update(document, new QueryContext()));
        return changed;
    }

    /// <summary>The items as the command line prints them, with a bar between them.</summary>
    public static string Printed(this Sequence items) => string.Join("|", items.Items().Select(ItemText.Print));
}
