using ActorXml.Core.Documents;

namespace ActorXml;

/// <summary>How a document is stored. <c>LabelBytes</c> is what its records' labels would take in full, and <c>BytesOnDisk</c> is as of the last checkpoint.</summary>
internal sealed record DocumentStats(string Name, long Version, long Nodes, int PathClasses, int Pages, int IndexPages, long LabelBytes, long StoredLabelBytes, long BytesOnDisk, HistoryInfo? History)
{
    public static DocumentStats Of(string name, long version, DocumentVersion content, long bytesOnDisk, HistoryInfo history)
    {
        long nodes = 0, full = 0, stored = 0;
        for (var walker = new NodeWalker(content); walker.Read();)
            nodes += walker.Path.Kind is NodeKind.Trivia or NodeKind.Namespace ? 0 : 1;

        foreach (byte[] page in content.Nodes.Leaves().Select(bounded => ((Leaf)bounded.Page).Bytes))
        {
            for (int at = 0; at < page.Length;)
            {
                // Either way a label needs its length; compressed, it also needs the length of what it shares.
                var record = new LeafRecord(page, at);
                full += 1 + record.Shared + record.SuffixLength;
                stored += record.Suffix + record.SuffixLength - at;
                at = record.End;
            }
        }

        return new(name, version, nodes, content.Synopsis.Count, content.Nodes.Leaves().Count(), content.Elements.Whole().Leaves().Count() + content.Values.Whole().Leaves().Count(), full, stored, bytesOnDisk, history);
    }
}
