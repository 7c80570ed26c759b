using System.Xml.Linq;
using ActorXml.Core;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;
using ActorXml.Core.Schema;
using ActorXml.Core.Transactions;
using ActorXml.Files;

namespace ActorXml;

/// <summary>Where an import reads from: a stream, or a file, which may also read the files beside it.</summary>
internal sealed record ImportSource(Stream? Stream, string? Path);

/// <summary>A patch's text, under a title for messages. With a path it may read the files beside it. It is parsed at most once.</summary>
internal sealed class PatchSource(Stream text, string title, string? path = null)
{
    private XDocument? _parsed;

    public Stream Text => text;

    public XDocument Parse(XmlLimits limits, CancellationToken cancellationToken) =>
        _parsed ??= PatchText.Load(text, new(title, limits) { Files = new AllowedFiles(path, []), Cancellation = cancellationToken });
}

/// <summary>Parses documents, in the process where the caller's files are.</summary>
internal static class Importer
{
    /// <summary>Throws unless these can be the names of new documents beside those that are taken.</summary>
    public static void CheckNames(IEnumerable<string> names, IEnumerable<string> taken)
    {
        foreach (string name in names)
            DocumentNames.Check(name);
        if (names.Intersect(taken).FirstOrDefault() is { } clash)
            throw DocumentNames.Taken(clash);
    }

    /// <summary>Builds a document in scratch space, for a store in another process.</summary>
    public static Task<DocumentVersion> ParseAsync(XmlLimits limits, string name, ImportSource source, ImportOptions options, CancellationToken cancellationToken) =>
        ParseAsync(limits, name, source, options, ScratchSegments.Build, cancellationToken);

    /// <param name="limits">They bound the document.</param>
    /// <param name="name">Its name.</param>
    /// <param name="source">Its XML.</param>
    /// <param name="options">Its schema and the like.</param>
    /// <param name="keep">Has it built in a room of its choice. It runs on a thread that may block.</param>
    /// <param name="cancellationToken">Ends it.</param>
    public static async Task<T> ParseAsync<T>(XmlLimits limits, string name, ImportSource source, ImportOptions options, Func<Func<BuildRoom, BuiltDocument>, T> keep, CancellationToken cancellationToken)
    {
        DocumentNames.Check(name);
        if (options is { Cooperative: false, UnorderedParents.Count: > 0 })
            throw new ActorXmlException($"{nameof(options.UnorderedParents)} applies only together with {nameof(options.Cooperative)}.");
        try
        {
            return await CallerStream.UseAsync(source.Stream, stream => keep(room => Parse(limits, name, source with { Stream = stream }, options, room, cancellationToken)), cancellationToken).ConfigureAwait(false);
        }
        catch (OutOfMemoryException)
        {
            throw NotEnoughMemoryException.ForDocument($"import '{name}'");
        }
    }

    private static BuiltDocument Parse(XmlLimits limits, string name, ImportSource source, ImportOptions options, BuildRoom room, CancellationToken cancellationToken)
    {
        var built = FileErrors.Guard($"read '{source.Path ?? name}'", () =>
        {
            using var file = source.Stream is null ? InputFiles.Open(source.Path) : null;
            var parse = new ParseOptions(source.Path ?? name, limits) { Files = (IExternalFiles?)options.Sent ?? new AllowedFiles(source.Path, options.AllowedFolders), Cancellation = cancellationToken };
            var schema = SchemaOf(options, parse) ?? (options.Validate ? options.ReplacedSchema?.GivenFile : null);
            return SchemaBinding.Import(source.Stream ?? file!, parse, room, name, schema, options.Validate);
        });
        if (options.ReplacedSchema is not null && built.Content.Schema is null)
            options.Warn?.Invoke(SchemaDropped(name));
        if (!options.Cooperative)
            return built;
        if (built.Content.Schema is { IsValidated: true })
            throw CooperativeAndValidated();
        return built with { Content = built.Content with { Cooperation = new([.. options.UnorderedParents.Select(parent => new QName("", parent.LocalName, parent.NamespaceName))]) } };
    }

    public static string SchemaDropped(string name) => $"Replacing '{name}' drops its schema. To keep it, save the file instead (actorxml save, SaveAsync, or PUT with ?base=), or import with validate.";

    public static ActorXmlException CooperativeAndValidated() => new("A document cannot be both cooperative and validated: its steps are visible, and can be undone, one by one.");

    /// <param name="options">Of an import that may replace a document.</param>
    /// <param name="storedSchema">That document's, as <see cref="SchemaBinding.Encode"/> gives it.</param>
    /// <param name="log">Takes the warning, unless the options say who does.</param>
    public static ImportOptions Replacing(ImportOptions options, byte[] storedSchema, TextWriter? log) =>
        options with { ReplacedSchema = SchemaBinding.Decode(storedSchema), Warn = options.Warn ?? (warning => log?.WriteLine(warning)) };

    /// <summary>The schema that the options name or that was sent along, if any.</summary>
    public static SchemaFile? SchemaOf(ImportOptions options, ParseOptions parse) => options.Schema is { } path ? LoadSchema(path, options, parse) : options.Sent?.LoadSchema(parse);

    public static SchemaFile LoadSchema(string path, ImportOptions options, ParseOptions parse) => FileErrors.Guard($"read '{path}'", () =>
    {
        using var file = InputFiles.Open(path);
        if (!file.CanSeek || file.Length > Math.Min(parse.Limits.MaxEntityExpansion, Array.MaxLength))
            throw new ActorXmlException($"The schema '{path}' must be a plain file, no larger than the limit {nameof(XmlLimits.MaxEntityExpansion)} allows.");
        byte[] content = new byte[file.Length];
        file.ReadExactly(content);
        return SchemaFile.Load(Path.GetFileName(path), content, parse with { SourceName = path, Files = new AllowedFiles(path, options.AllowedFolders) });
    });
}
