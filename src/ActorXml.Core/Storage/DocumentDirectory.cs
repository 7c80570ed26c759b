using System.Collections.Immutable;
using ActorXml.Core.Documents;
using ActorXml.Core.Schema;

namespace ActorXml.Core.Storage;

/// <summary>Where a saved version's pages are.</summary>
/// <param name="Roots">Of its nodes, its element index and its value index.</param>
/// <param name="LiveBytes">The size of the pages in those trees.</param>
/// <param name="Dead">Pages of earlier versions that may still be on disk.</param>
internal sealed record PageLayout(PageRef[] Roots, long LiveBytes, IEnumerable<DeadPage> Dead);

/// <summary>Everything about a saved version but its pages. Of those it names only the roots, so opening a document costs the same at any size.</summary>
internal static class DocumentDirectory
{
    /// <summary>The storage format that is written. A directory names its own, in a part before the others that format 1 lacks.</summary>
    public const int Format = 2;

    /// <summary>A version's trees as they are now, without the index changes that wait.</summary>
    public static PageTree[] TreesOf(DocumentVersion version) => [version.Nodes, version.Elements.Parts.Tree, version.Values.Parts.Tree];

    /// <summary>Gives the parts of the directory's segment.</summary>
    /// <param name="version">A version of the caller's own, so that nobody merges the changes that wait in its indexes meanwhile.</param>
    /// <param name="layout">Where its trees are.</param>
    public static byte[][] Write(DocumentVersion version, PageLayout layout)
    {
        var writer = new ByteWriter(1024);
        version.Format.Write(writer);
        SchemaBinding.Write(writer, version.Schema);
        Cooperation.Write(writer, version.Cooperation);
        version.Synopsis.Write(writer);
        writer.Number(version.RepeatedNames.Count);
        foreach (string name in version.RepeatedNames.Order(StringComparer.Ordinal))
            writer.Text(name);
        Array.ForEach(layout.Roots, root => InnerFormat.WriteRef(writer, root));
        WaitingChanges.Write(writer, version.Elements.Parts.Waiting);
        WaitingChanges.Write(writer, version.Values.Parts.Waiting);
        writer.Number(layout.LiveBytes);
        foreach (var (address, size) in layout.Dead)
        {
            writer.Number(address.Segment);
            writer.Number(address.Slot);
            writer.Number(size);
        }

        return [[Format], writer.ToArray()];
    }

    public static (DocumentVersion Version, PageLayout Layout) Read(byte[][] parts, IPageSource source)
    {
        var reader = new ByteReader(parts is [[Format], var content] ? content : throw new StoreDamagedException("a document's page directory is malformed"));
        var header = ReadHeader(ref reader);
        var repeated = ImmutableHashSet.CreateBuilder<string>();
        for (int count = reader.Count(); count > 0; count--)
            repeated.Add(reader.Text());

        PageRef[] roots = [InnerFormat.ReadRef(ref reader), InnerFormat.ReadRef(ref reader), InnerFormat.ReadRef(ref reader)];
        var trees = Array.ConvertAll(roots, root => new PageTree(Page.Stored(source, root)));
        var version = header with
        {
            Nodes = trees[0],
            Elements = new(trees[1], WaitingChanges.Read(ref reader)),
            Values = new(trees[2], WaitingChanges.Read(ref reader)),
            RepeatedNames = repeated.ToImmutable(),
        };

        long liveBytes = reader.Number();
        List<DeadPage> dead = [];
        while (!reader.AtEnd)
            dead.Add(new(InnerFormat.ReadAddress(ref reader), reader.Int()));
        return (version, new(roots, liveBytes, dead));
    }

    /// <summary>What a directory starts with in every format, as a version without nodes.</summary>
    public static DocumentVersion ReadHeader(ref ByteReader reader)
    {
        var format = DocumentFormat.Read(ref reader);
        var schema = SchemaBinding.Read(ref reader, format);
        var cooperation = Cooperation.Read(ref reader);
        var synopsis = PathSynopsis.Read(ref reader);
        return DocumentBuilder.Unindexed(format, synopsis, PageTree.Empty) with { Schema = schema, Cooperation = cooperation };
    }
}
