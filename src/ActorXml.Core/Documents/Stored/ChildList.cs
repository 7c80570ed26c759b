namespace ActorXml.Core.Documents;

/// <summary>
/// Positions among the children of one node that pass a test, without a walk along them. The element index gives those where
/// no deeper element has the same name, and a <see cref="SiblingTally"/> gives the others.
/// </summary>
internal readonly struct ChildList(DocumentVersion version, Label parent, PathClass parentPath, NodeTest test)
{
    private const int MaxNamesakes = 64;

    /// <summary>To tally so few costs less than to bring the index up to date.</summary>
    private const int FewRecords = 1024;

    private readonly int[]? _indexNames = IndexNamesOf(version, parent, parentPath, test);

    public long Count => CountBefore(null);

    /// <summary>How many come before a sibling, which need not be one of them. Null stands for the end.</summary>
    public long CountBefore(Label? sibling)
    {
        if (_indexNames is null)
            return new SiblingTally(version, parent, test).CountBefore(sibling);
        long count = 0;
        foreach (int name in _indexNames)
            count += RankOf(name, sibling ?? parent.Append([Division.AfterAll])) - RankOf(name, parent.Reserved);
        return count;
    }

    /// <summary>The one that has so many before it.</summary>
    public Label? At(long index)
    {
        if (index < 0)
            return null;
        return _indexNames is [var name] ? version.DescendantAt(name, parent, index) : new SiblingTally(version, parent, test).At(index);
    }

    private long RankOf(int name, Label label) => version.Elements.For(name).RankOf(IndexKey.OfElement(new(label.Length + 8), name, label.Bytes).Written);

    /// <summary>The names whose entries below the parent are exactly the list. Null if there are none such, or the list is short.</summary>
    private static int[]? IndexNamesOf(DocumentVersion version, Label parent, PathClass path, NodeTest test)
    {
        bool knowsNames = test.Local is not null || path.Common.Length < PathSynopsis.MaxCommon;
        if (test.Kind != NodeKind.Element || !knowsNames || parent.IsDocument || new DocumentReader(version).CountRecords(parent) <= FewRecords)
            return null;

        string[] locals = test.Local is { } given ? [given] : [.. path.Common.Where(child => child.Kind == NodeKind.Element).Select(child => child.Name.Local).Distinct()];
        if (Array.Exists(locals, local => MayStandDeeper(version.Synopsis, path, local)))
            return null;
        return [.. locals.SelectMany(local => version.Synopsis.Names.Matching(test with { Local = local }))];
    }

    private static bool MayStandDeeper(PathSynopsis synopsis, PathClass parent, string local)
    {
        int seen = 0;
        for (var path = synopsis.LatestNamed(local); path is not null; path = path.Namesake)
        {
            if (++seen > MaxNamesakes || (path.Kind == NodeKind.Element && path.Depth > parent.Depth + 1 && path.Ancestor(path.Depth - parent.Depth) == parent))
                return true;
        }

        return false;
    }
}
