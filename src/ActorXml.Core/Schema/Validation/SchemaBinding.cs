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
internal sealed class SchemaBinding(SchemaSource source, bool isValidated, string fileName, KeptFiles files, DocumentFormat format)
{
    public bool IsValidated => isValidated;

    /// <summary>Null for an XSD.</summary>
    public Dtd? Dtd => source switch
    {
        SchemaSource.Doctype => format.Dtd,
        SchemaSource.DtdFile => field ??= Dtd.Parse(new MemoryStream(files.All[fileName]), new(fileName, DtdParser.AlreadyChecked) { Files = files }),
        _ => null,
    };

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

    private void Write(ByteWriter writer)
    {
        writer.Byte((byte)source);
        writer.Flag(isValidated);
        writer.Text(fileName);
        files.Write(writer);
    }
}
