using ActorXml.Core.Documents;

namespace ActorXml.Core.Storage;

/// <summary>Writes a whole version into an empty space, a leaf at a time, and leaves its own pages as they are.</summary>
internal sealed class VersionCopier(DocumentVersion version, PageSpace target)
{
    /// <summary>The segment of the copy's directory, once all the steps are taken.</summary>
    public long Directory { get; private set; }

    public static long Copy(DocumentVersion version, PageSpace target, CancellationToken cancellationToken)
    {
        var copier = new VersionCopier(version, target);
        foreach (var _ in copier.Steps())
            cancellationToken.ThrowIfCancellationRequested();
        return copier.Directory;
    }

    /// <summary>Each step writes a few segments at most.</summary>
    public IEnumerable<VersionCopier> Steps()
    {
        var own = version with { Elements = version.Elements.AsItIs(), Values = version.Values.AsItIs() };
        List<PageRef> roots = [];
        foreach (var tree in DocumentDirectory.TreesOf(own))
        {
            var copy = new BulkLoader(target);
            foreach (var (low, leaf) in tree.Leaves())
            {
                copy.AddLeaf(new(low, new Leaf(((Leaf)leaf).Bytes, leaf.Count)));
                yield return this;
            }

            roots.Add(copy.Finish().Root.Ref);
        }

        Directory = target.Finish(DocumentDirectory.Write(own, new([.. roots], target.AddedBytes, [])));
        yield return this;
    }
}
