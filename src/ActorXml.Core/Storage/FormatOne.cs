using ActorXml.Core.Documents;

namespace ActorXml.Core.Storage;

/// <summary>Reads a document in storage format 1, whose directory lists every leaf and whose indexes are of no use today.</summary>
internal static class FormatOne
{
    public static bool IsDirectory(byte[][] parts) => parts.Length == 1;

    /// <summary>Copies the leaves of its nodes one by one into a new tree, and builds the indexes from that.</summary>
    public static DocumentVersion Rebuild(byte[][] directory, IPageSource source, BuildRoom room)
    {
        var reader = new ByteReader(directory[0]);
        var header = DocumentDirectory.ReadHeader(ref reader);

        // The segments in use, each with a count.
        for (long numbers = 2L * reader.Count(); numbers > 0; numbers--)
            reader.Number();

        var nodes = new BulkLoader(room.Pages);
        byte[] low = [];
        for (int leaves = reader.Count(), index = 0; index < leaves; index++)
        {
            low = InnerFormat.ReadLow(ref reader, low, isFirst: index == 0);
            int records = reader.Int();
            byte[] page = source.Load(InnerFormat.ReadAddress(ref reader));
            if (LeafFormat.CountChecked(page) != records)
                throw new StoreDamagedException("a page does not hold the records that it should");
            nodes.AddLeaf(new(low, new Leaf(page, records)));
        }

        return IndexBuilder.Reindex(header with { Nodes = nodes.Finish() }, room);
    }
}
