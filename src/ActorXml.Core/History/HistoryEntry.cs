using ActorXml.Core.Documents;
using ActorXml.Core.Editing;

namespace ActorXml.Core.History;

/// <summary>The difference between two versions of a document, in both directions.</summary>
/// <param name="Version">The later version.</param>
/// <param name="Previous">The earlier one. For an import, the last of the document that it replaced, or 0.</param>
/// <param name="UnixMilliseconds">When it entered the log.</param>
/// <param name="Kind">What made it.</param>
/// <param name="Author">Who, if they said.</param>
/// <param name="Edits">From the earlier to the later. Empty for an import, a rename and a change of schema.</param>
/// <param name="Inverse">Applied from last to first, from the later to the earlier.</param>
internal sealed record HistoryEntry(long Version, long Previous, long UnixMilliseconds, XmlChangeKind Kind, string? Author, IReadOnlyList<Edit> Edits, IReadOnlyList<Edit> Inverse)
{
    /// <summary>For an import, what stood beside the root of the document that it replaced.</summary>
    public TopLevel Replaced { get; init; }

    public static HistoryEntry Decode(byte[] stored)
    {
        var reader = new ByteReader(stored);
        var entry = new HistoryEntry(reader.Number(), reader.Number(), reader.Number(), (XmlChangeKind)reader.Byte(), reader.TextOrNull(), EditCodec.Read(ref reader), EditCodec.Read(ref reader));
        return entry.Kind == XmlChangeKind.Import ? entry with { Replaced = new(reader.Int(), reader.Int()) } : entry;
    }

    /// <summary>Reads no more of an entry than its start.</summary>
    public static (long Version, long Previous, long UnixMilliseconds) HeadOf(byte[] stored)
    {
        var reader = new ByteReader(stored);
        return (reader.Number(), reader.Number(), reader.Number());
    }

    public byte[] Encode(ByteWriter scratch)
    {
        scratch.Length = 0;
        scratch.Number(Version);
        scratch.Number(Previous);
        scratch.Number(UnixMilliseconds);
        scratch.Byte((byte)Kind);
        scratch.Text(Author);
        EditCodec.Write(scratch, Edits);
        EditCodec.Write(scratch, Inverse);
        if (Kind == XmlChangeKind.Import)
        {
            scratch.Number(Replaced.Comments);
            scratch.Number(Replaced.Instructions);
        }

        return scratch.ToArray();
    }
}

/// <summary>How many comments and processing instructions stand beside a root element: all that a patch needs to remove them.</summary>
internal readonly record struct TopLevel(int Comments, int Instructions)
{
    public static TopLevel Of(DocumentVersion version) => new DocumentReader(version).Children(Label.Document) is var nodes
        ? new(nodes.Count(node => node.Kind == NodeKind.Comment), nodes.Count(node => node.Kind == NodeKind.ProcessingInstruction))
        : default;
}
