using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>The values are part of the storage format, in which 0 stands for no schema.</summary>
internal enum SchemaSource : byte
{
    Doctype = 1,
    DtdFile = 2,
    XsdFile = 3,
}

/// <summary>The schema of one document, with every file that it needs. Immutable, and compiled when first used.</summary>
/// <param name="source">Where the rules come from.</param>
/// <param name="isValidated">Whether every committed version is valid.</param>
/// <param name="fileName">The main file among the files. Empty for the DOCTYPE.</param>
/// <param name="files">The main file and those that it includes.</param>
/// <param name="format">The document's format, which holds the DOCTYPE.</param>
/// <param name="grammar">The rules, if they are compiled already.</param>
internal sealed class SchemaBinding(SchemaSource source, bool isValidated, string fileName, KeptFiles files, DocumentFormat format, Grammar? grammar = null)
{
    public bool IsValidated => isValidated;

    /// <summary>Whether the schema was given beside the document, which then knows nothing of it.</summary>
    public bool IsGiven => source != SchemaSource.Doctype;

    public Grammar Grammar => grammar ??= source == SchemaSource.Doctype
        ? new DtdGrammar(format.Dtd!)
        : SchemaFile.Compile(source, fileName, files.All[fileName], new(fileName, DtdParser.AlreadyChecked) { Files = files });

    /// <summary>Null for an XSD.</summary>
    public Dtd? Dtd => source == SchemaSource.XsdFile ? null : ((DtdGrammar)Grammar).Dtd;

    /// <summary>The binding of the same document once it has another format.</summary>
    public SchemaBinding Under(DocumentFormat changed) => IsGiven ? this : new(source, isValidated, fileName, files, changed);

    /// <summary>Null if the schema is the document's own DTD.</summary>
    public SchemaFile? GivenFile => IsGiven ? new(source, fileName, files, Grammar) : null;

    /// <summary>Whether the document's IDs would be filed differently under another DOCTYPE. It refuses a format without one.</summary>
    public bool NeedsOtherIndexUnder(DocumentFormat changed, string name) =>
        !IsGiven && changed.Digest != format.Digest && !For(changed, name, null, validate: true)!.Grammar.Tokens.FilesLike(Grammar.Tokens);

    public static byte[] Encode(SchemaBinding? binding)
    {
        var writer = new ByteWriter();
        Write(writer, binding);
        return writer.ToArray();
    }

    /// <summary>Without its document, so only a schema that was given can be compiled.</summary>
    public static SchemaBinding? Decode(byte[] encoded)
    {
        var reader = new ByteReader(encoded);
        return Read(ref reader, DocumentFormat.Default);
    }

    public static SchemaBinding? Read(ref ByteReader reader, DocumentFormat format) => (SchemaSource)reader.Byte() switch
    {
        0 => null,
        <= SchemaSource.XsdFile and var source => new(source, reader.Flag(), reader.Text(), KeptFiles.Read(ref reader), format),
        _ => throw new StoreDamagedException("a document has an unknown kind of schema"),
    };

    public static void Write(ByteWriter writer, SchemaBinding? binding)
    {
        if (binding is null)
            writer.Byte(0);
        else
            binding.Write(writer);
    }

    /// <summary>Parses a document and gives it its schema. It is refused if it is to be validated and is not valid.</summary>
    public static BuiltDocument Import(Stream input, ParseOptions options, BuildRoom room, string name, SchemaFile? given, bool validate)
    {
        var built = DocumentBuilder.Import(input, options, room, format => For(format, name, given, validate));
        if (validate)
            new DocumentCheck(name, new(built.Content), options.Cancellation).CheckImport(room);
        return built;
    }

    /// <summary>The same nodes under another schema, which takes another value index. It is refused like an import.</summary>
    public static BuiltDocument Rebind(DocumentVersion version, SchemaBinding? binding, BuildRoom room, string name, CancellationToken cancellation)
    {
        var bound = IndexBuilder.Reindex(version with { Schema = binding }, room);
        if (binding is { IsValidated: true })
            new DocumentCheck(name, new(bound), cancellation).CheckImport(room);
        return new(bound, bound.Nodes.Root.Ref);
    }

    public static SchemaBinding? For(DocumentFormat format, string name, SchemaFile? given, bool validate)
    {
        if (given is not null)
            return new(given.Source, validate, given.Name, given.Files, format, given.Grammar);
        if (validate && format.Dtd is null)
            throw new InvalidDocumentException(name, "/", "it has no DOCTYPE to be validated against; name a DTD or XSD (ImportOptions.Schema, or --schema)");
        return validate ? new(SchemaSource.Doctype, validate, "", new(), format) : null;
    }

    private void Write(ByteWriter writer)
    {
        writer.Byte((byte)source);
        writer.Flag(isValidated);
        writer.Text(fileName);
        files.Write(writer);
    }
}
