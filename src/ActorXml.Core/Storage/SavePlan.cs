using ActorXml.Core.Documents;

namespace ActorXml.Core.Storage;

/// <summary>
/// What saving a version must write and may delete. Only leaves that have changed are written, and those of segments
/// that are more than half dead, which keeps a document's space within twice its live pages.
/// </summary>
internal sealed class SavePlan
{
    private readonly Dictionary<Leaf, PageAddress> _placed = [];
    private readonly List<(long Id, List<Leaf> Leaves)> _newSegments = [];
    private readonly DocumentVersion _version;

    /// <param name="version">The version to save.</param>
    /// <param name="existing">The segments on disk with their page counts. Empty to write everything.</param>
    /// <param name="firstFree">The first segment number that may be used.</param>
    public SavePlan(DocumentVersion version, IReadOnlyDictionary<long, int> existing, long firstFree)
    {
        _version = version;
        List<Leaf> leaves = [.. DocumentDirectory.TreesOf(version).SelectMany(tree => tree.Leaves()).Select(leaf => (Leaf)leaf.Page)];
        var live = leaves.CountBy(leaf => leaf.Address.Segment).ToDictionary();
        Segments = existing.Where(segment => live.GetValueOrDefault(segment.Key) * 2 >= segment.Value).ToDictionary();
        Obsolete = [.. existing.Keys.Except(Segments.Keys)];

        int size = SegmentCodec.TargetSize;
        foreach (var leaf in leaves.FindAll(leaf => !Segments.ContainsKey(leaf.Address.Segment)))
        {
            if (size + leaf.Bytes.Length > SegmentCodec.TargetSize)
            {
                _newSegments.Add((firstFree++, []));
                size = 0;
            }

            var (id, members) = _newSegments[^1];
            _placed[leaf] = new(id, members.Count);
            members.Add(leaf);
            Segments[id] = members.Count;
            size += leaf.Bytes.Length;
        }

        Directory = firstFree;
    }

    /// <summary>The segments of pages that the saved version uses.</summary>
    public Dictionary<long, int> Segments { get; }

    public List<long> Obsolete { get; }

    /// <summary>How many leaves are written.</summary>
    public int Leaves => _placed.Count;

    public long LeafBytes => _placed.Keys.Sum(leaf => (long)leaf.Bytes.Length);

    /// <summary>The segment of the new directory, which has the highest number.</summary>
    public long Directory { get; }

    public IEnumerable<(long Segment, byte[] Bytes)> Encode(long document)
    {
        foreach (var (id, leaves) in _newSegments)
            yield return (id, SegmentCodec.Encode(document, id, leaves.ConvertAll(leaf => leaf.Bytes)));
        yield return (Directory, SegmentCodec.Encode(document, Directory, DocumentDirectory.Write(_version, Segments, leaf => _placed.GetValueOrDefault(leaf, leaf.Address))));
    }

    /// <summary>Tells the leaves where they now are. Only for a plan that is safely on disk.</summary>
    public void Adopt()
    {
        foreach (var (leaf, address) in _placed)
            leaf.Address = address;
    }
}
