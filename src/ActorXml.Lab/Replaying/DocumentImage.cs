using System.Text;
using ActorXml.Core.Documents;

namespace ActorXml.Lab.Replaying;

/// <summary>One version of a document, outside any store.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Bytes">Its export, with one character for each byte.</param>
/// <param name="Nodes">What queries see: its canonical form, and the count of its text nodes, as that form cannot show two side by side.</param>
/// <param name="Schema">The text of the schema that it is bound to.</param>
/// <param name="IsValidated">Whether its commits are checked.</param>
internal sealed record DocumentImage(string Name, string Bytes, string Nodes, string? Schema, bool IsValidated)
{
    /// <summary>How many attributes only the DTD supplies. No query shows that, but a rename takes them away.</summary>
    public int Defaults { get; init; }

    public static DocumentImage Of(XmlSnapshot snapshot, Scenario scenario) => Of(snapshot.Backend.Name, snapshot.Backend.Content, scenario);

    public static DocumentImage Of(string name, DocumentVersion content, Scenario scenario) =>
        new(name, Encoding.Latin1.GetString(Export(content, null)), NodesOf(content), content.Schema?.IsGiven == true ? scenario.Schemas[name] : null, content.Schema?.IsValidated == true)
        {
            Defaults = CountDefaults(content),
        };

    /// <summary>The nodes without a DTD or any spelling.</summary>
    public static string CanonicalOf(DocumentVersion content) => Encoding.UTF8.GetString(Export(content, new() { Canonical = true }));

    public static string NodesOf(DocumentVersion content)
    {
        int texts = 0;
        for (var walker = new NodeWalker(content); walker.Read();)
            texts += walker.Kind == NodeKind.Text ? 1 : 0;
        return $"{CanonicalOf(content)} with {texts} text nodes";
    }

    public Stream Open() => new MemoryStream(Encoding.Latin1.GetBytes(Bytes));

    private static int CountDefaults(DocumentVersion content)
    {
        int defaults = 0;
        for (var walker = new NodeWalker(content); walker.Read();)
            defaults += walker.Kind == NodeKind.Attribute && Spelling.IsDefaulted(walker.Spelling) ? 1 : 0;
        return defaults;
    }

    private static byte[] Export(DocumentVersion content, ExportOptions? options)
    {
        using var output = new MemoryStream();
        Exporter.Write(content, output, options, default);
        return output.ToArray();
    }
}
