using System.Collections.Immutable;
using ActorXml.Core.Documents;
using ActorXml.Core.Schema;

namespace ActorXml.Core.Storage;

/// <summary>
/// Everything about a saved version but its leaves: format, synopsis, and each leaf's bound, size and address. Inner pages
/// are rebuilt from it, so opening a document reads no leaf.
/// </summary>
internal static class DocumentDirectory
{
    /// <summary>The storage format that is written. A directory names its own, in a part before the others that format 1 lacks.</summary>
    public const int Format = 2;

    /// <summary>Gives the parts of the directory's segment.</summary>
    /// <param name="version">The version.</param>
    /// <param name="segments">The segments in use, each with the number of pages that were written into it.</param>
    /// <param name="addressOf">Where each leaf is.</param>
    public static byte[][] Write(DocumentVersion version, IReadOnlyDictionary<long, int> segments, Func<Leaf, PageAddress> addressOf)
    {
        var writer = new ByteWriter(4096);
        version.Format.Write(writer);
        SchemaBinding.Write(writer, version.Schema);
        Cooperation.Write(writer, version.Cooperation);
        version.Synopsis.Write(writer);
        writer.Number(version.RepeatedNames.Count);
        foreach (string name in version.RepeatedNames.Order(StringComparer.Ordinal))
            writer.Text(name);
        writer.Number(segments.Count);
        foreach (var (segment, pages) in segments)
        {
            writer.Number(segment);
            writer.Number(pages);
        }

        foreach (var leaves in TreesOf(version).Select(tree => tree.Leaves()))
        {
            writer.Number(leaves.Count);
            byte[] previous = [];
            foreach (var (low, leaf) in leaves)
            {
                int shared = low.AsSpan().CommonPrefixLength(previous);
                writer.Number(shared);
                writer.Bytes((previous = low).AsSpan(shared));
                writer.Number(leaf.Count);
                var address = addressOf((Leaf)leaf);
                writer.Number(address.Segment);
                writer.Number(address.Slot);
            }
        }

        return [[Format], writer.ToArray()];
    }

    public static bool IsOutdated(byte[][] parts) => parts.Length == 1;

    /// <summary>A document in format 1 is read whole, and given the indexes of today's.</summary>
    public static (DocumentVersion Version, Dictionary<long, int> Segments) Read(byte[][] parts, IPageSource source)
    {
        var reader = new ByteReader(parts is [_] or [[Format], _] ? parts[^1] : throw Malformed());
        var format = DocumentFormat.Read(ref reader);
        var schema = SchemaBinding.Read(ref reader, format);
        var cooperation = Cooperation.Read(ref reader);
        var synopsis = PathSynopsis.Read(ref reader);
        var repeated = ImmutableHashSet.CreateBuilder<string>();
        for (int count = IsOutdated(parts) ? 0 : reader.Count(); count > 0; count--)
            repeated.Add(reader.Text());

        var segments = new Dictionary<long, int>();
        for (int count = reader.Count(); count > 0; count--)
            segments[reader.Number()] = reader.Int();
        var version = new DocumentVersion(format, synopsis, ReadTree(ref reader, source), new(ReadTree(ref reader, source)), new(ReadTree(ref reader, source)))
        {
            Schema = schema,
            Cooperation = cooperation,
            RepeatedNames = repeated.ToImmutable(),
        };
        return (IsOutdated(parts) ? Reindexed(version) : version, segments);
    }

    public static PageTree[] TreesOf(DocumentVersion version) => [version.Nodes, version.Elements.Whole(), version.Values.Whole()];

    private static DocumentVersion Reindexed(DocumentVersion old)
    {
        var indexes = new IndexBuilder();
        for (var walker = new NodeWalker(old); walker.Read();)
            indexes.Add(walker.Path, walker.LabelBytes, walker.Utf8Value);
        return old with { Elements = new(indexes.BuildElements()), Values = new(IdTokens.AddAll(old, indexes.BuildValues())), RepeatedNames = indexes.RepeatedNames };
    }

    private static PageTree ReadTree(ref ByteReader reader, IPageSource source)
    {
        int count = reader.Count();
        var leaves = new List<BoundedPage>(count);
        for (byte[] previous = []; count > 0; count--)
        {
            int shared = reader.Int();
            byte[] low = shared <= previous.Length ? [.. previous.AsSpan(0, shared), .. reader.Bytes()] : throw Malformed();
            int records = reader.Int();
            if (records == 0 || (leaves.Count > 0 && low.AsSpan().SequenceCompareTo(previous) <= 0))
                throw Malformed();
            leaves.Add(new(previous = low, new Leaf(source, new(reader.Number(), reader.Int()), records)));
        }

        return PageTree.Of(leaves);
    }

    private static StoreDamagedException Malformed() => new("a document's page directory is malformed");
}
