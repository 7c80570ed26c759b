namespace ActorXml.Core.Documents;

/// <summary>Lookups in the indexes of one version.</summary>
internal static class IndexReader
{
    /// <summary>The elements with a name, in document order, from the first label that is not below <paramref name="from"/>.</summary>
    public static IEnumerable<Label> ElementsFrom(this DocumentVersion version, int name, Label from)
    {
        var start = IndexKey.OfElement(new(from.Length + 8), name, from.Bytes);
        int head = start.Length - from.Length;
        var cursor = new PageCursor(version.Elements.For(name));
        for (bool more = cursor.Seek(start.Written) && cursor.Key.StartsWith(start.Written[..head]); more; more = cursor.MoveNext() && cursor.Shared >= head)
            yield return new Label(cursor.Key[head..]);
    }

    /// <summary>The elements with a name that start before a label, nearest first.</summary>
    public static IEnumerable<Label> ElementsBefore(this DocumentVersion version, int name, Label before)
    {
        var key = IndexKey.OfElement(new(), name, before.Bytes);
        int head = key.Length - before.Length;
        var cursor = new PageCursor(version.Elements.For(name));
        while (cursor.SeekBefore(key.Written) && cursor.Key.StartsWith(key.Written[..head]))
        {
            var label = new Label(cursor.Key[head..]);
            IndexKey.OfElement(key, name, label.Bytes);
            yield return label;
        }
    }

    /// <summary>The same for a test with a local name, which may stand for that name in several namespaces.</summary>
    public static IEnumerable<Label> ElementsFrom(this DocumentVersion version, NodeTest test, Label from) =>
        Merged(Array.ConvertAll(version.Synopsis.Names.Matching(test), name => version.ElementsFrom(name, from)), forward: true);

    public static IEnumerable<Label> ElementsBefore(this DocumentVersion version, NodeTest test, Label before) =>
        Merged(Array.ConvertAll(version.Synopsis.Names.Matching(test), name => version.ElementsBefore(name, before)), forward: false);

    /// <summary>The first or last child element with a name.</summary>
    public static Label? ChildNamed(this DocumentVersion version, Label parent, QName name, bool first) =>
        version.ChildNamed(parent, new NodeTest(NodeKind.Element, name.Uri, name.Local), null, first);

    /// <summary>The nearest child element with a name beyond a sibling, or from an end. It passes over each other child's subtree in one step.</summary>
    public static Label? ChildNamed(this DocumentVersion version, Label parent, NodeTest name, Label? beyond, bool forward)
    {
        var bound = forward ? beyond?.Append([Division.AfterAll]) ?? parent.Reserved : beyond ?? parent.Append([Division.AfterAll]);
        while (true)
        {
            var hit = (forward ? version.ElementsFrom(name, bound) : version.ElementsBefore(name, bound)).FirstOrDefault();
            if (!parent.IsAncestorOf(hit))
                return null;
            var child = hit.Prefix(Division.LevelEnd(hit.Bytes, parent.Length));
            if (child == hit)
                return child;
            bound = forward ? child.Append([Division.AfterAll]) : child.Reserved;
        }
    }

    /// <summary>How many elements with a name lie below a node.</summary>
    public static long CountElements(this DocumentVersion version, int name, Label scope)
    {
        var (tree, key) = (version.Elements.For(name), new ByteWriter(scope.Length + 8));
        long before = tree.RankOf(IndexKey.OfElement(key, name, scope.Reserved.Bytes).Written);
        IndexKey.OfElement(key, name, scope.Bytes).Byte(Division.AfterAll);
        return tree.RankOf(key.Written) - before;
    }

    /// <summary>Of the elements with a name below a node, the one that has so many before it.</summary>
    public static Label? DescendantAt(this DocumentVersion version, int name, Label scope, long index)
    {
        var tree = version.Elements.For(name);
        var start = IndexKey.OfElement(new(scope.Length + 8), name, scope.Bytes);
        int length = start.Length;
        start.Byte(Division.Reserved);
        long rank = tree.RankOf(start.Written) + index;
        byte[] key = rank < tree.Count ? tree.KeyNear(rank, tolerance: 0) : [];
        return key.AsSpan().StartsWith(start.Written[..length]) ? new Label(key.AsSpan(length - scope.Length)) : null;
    }

    /// <summary>The attributes that may have a token as their value, or among the names in it.</summary>
    public static IEnumerable<Place> AttributesFiledUnder(this DocumentReader reader, int name, byte[] token)
    {
        List<KeyRun> runs = [];
        var gathered = new KeyRuns(reader.Version.Values.For(name), new(name, IsAttribute: true), Label.Document, new(32), runs);
        gathered.AddText(ValueOrder.Text, token);
        gathered.AddText(ValueOrder.Token, token);
        foreach (var run in runs)
        {
            for (var cursor = new RunCursor(run, reader.Version.Synopsis); cursor.MoveNext();)
                yield return reader.Indexed(new(cursor.Label));
        }
    }

    /// <summary>A node that an index has named.</summary>
    public static Place Indexed(this DocumentReader reader, Label label) => reader.Find(label) ?? throw new StoreDamagedException("an index names a node that does not exist");

    private static IEnumerable<Label> Merged(IEnumerable<Label>[] sorted, bool forward) => sorted is [var only] ? only : MergedLazily(sorted, forward);

    private static IEnumerable<Label> MergedLazily(IEnumerable<Label>[] sorted, bool forward)
    {
        var heads = sorted.Select(labels => labels.GetEnumerator()).Where(head => head.MoveNext()).ToList();
        while ((forward ? heads.MinBy(head => head.Current) : heads.MaxBy(head => head.Current)) is { } next)
        {
            yield return next.Current;
            if (!next.MoveNext())
                heads.Remove(next);
        }
    }
}
