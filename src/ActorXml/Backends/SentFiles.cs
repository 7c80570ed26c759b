using ActorXml.Core.Documents;
using ActorXml.Core.Schema;

namespace ActorXml;

/// <summary>The schema and the files that came with a document, by the locations that name them. Nothing else can be read through it.</summary>
internal sealed class SentFiles : IExternalFiles
{
    public Dictionary<string, byte[]> Files { get; private init; } = [];

    /// <summary>Which of the files is the schema, if any.</summary>
    public string? Schema { get; set; }

    public static SentFiles Of(KeptFiles kept) => new() { Files = new(kept.All) };

    public SchemaFile? LoadSchema(ParseOptions parse) => Schema is { } name ? SchemaFile.Load(name, Files[name], parse with { SourceName = name }) : null;

    public byte[]? Read(string location, long maxBytes, out string whyNot)
    {
        whyNot = "a server reads no files; send it with the document";
        return Files.GetValueOrDefault(location) is var content && content?.Length > maxBytes
            ? throw new ActorXmlException($"The file '{location}' is larger than the limit {nameof(XmlLimits.MaxEntityExpansion)} allows.")
            : content;
    }
}
