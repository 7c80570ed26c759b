using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>A DTD or XSD that the user named, compiled, with a copy of every file that was read for it.</summary>
internal sealed record SchemaFile(SchemaSource Source, string Name, KeptFiles Files, Grammar Grammar)
{
    /// <param name="name">The file's name, without a folder.</param>
    /// <param name="content">Its bytes, which also tell which language it is in.</param>
    /// <param name="options">Where the files that it includes come from.</param>
    public static SchemaFile Load(string name, byte[] content, ParseOptions options)
    {
        bool isXsd = name.EndsWith(".xsd", StringComparison.OrdinalIgnoreCase) || XsdLoader.HasRootElement(content);
        var source = isXsd ? SchemaSource.XsdFile : SchemaSource.DtdFile;
        var kept = new KeptFiles();
        kept.Keep(name, content);
        return new(source, name, kept, Compile(source, name, content, options with { Files = new Keeper(options.Files!, kept) }));
    }

    public static Grammar Compile(SchemaSource source, string name, byte[] content, ParseOptions options) => source == SchemaSource.XsdFile
        ? new XsdGrammar(XsdLoader.Load(name, content, options))
        : new DtdGrammar(Dtd.Parse(new MemoryStream(content), options));

    private sealed class Keeper(IExternalFiles files, KeptFiles kept) : IExternalFiles
    {
        public byte[]? Read(string location, long maxBytes, out string whyNot)
        {
            byte[]? content = files.Read(location, maxBytes, out whyNot);
            if (content is not null)
                kept.Keep(location, content);
            return content;
        }
    }
}
