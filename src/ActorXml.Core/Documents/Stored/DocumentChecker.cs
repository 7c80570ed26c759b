using ActorXml.Core.Schema;

namespace ActorXml.Core.Documents;

/// <summary>Reads every page of a document and holds its labels, its structure and its indexes against the data.</summary>
internal static class DocumentChecker
{
    /// <summary>Gives the number of nodes, or throws a <see cref="StoreDamagedException"/> for the first fault.</summary>
    public static long Check(DocumentVersion version)
    {
        var indexes = new IndexBuilder();
        var previous = new ByteWriter();
        var open = new List<PathClass>();
        long nodes = 0;
        int roots = 0, textDepth = -1;
        for (var walker = new NodeWalker(version); walker.Read();)
        {
            var path = walker.Path;
            var label = walker.LabelBytes;
            Require(label.SequenceCompareTo(previous.Written) > 0, "its labels are out of order");
            previous.Length = 0;
            previous.Raw(label);

            open.RemoveRange(walker.Depth, open.Count - walker.Depth);
            Require(path.Parent == (open.Count > 0 ? open[^1] : version.Synopsis.Document), "a node's path class disagrees with its parent's");
            open.Add(path);
            Require(path.Kind.IsInTag() == walker.IsInTag, "a label does not fit its node's kind");
            Require(path.Kind != NodeKind.Text || (walker.Depth > 0 && walker.Depth != textDepth && !walker.Utf8Value.IsEmpty), "a text node is empty, misplaced or beside another");
            if (path.Kind != NodeKind.Trivia || walker.Depth != textDepth)
                textDepth = path.Kind == NodeKind.Text ? walker.Depth : -1;

            indexes.Add(path, label, walker.Utf8Value);
            roots += path is { Kind: NodeKind.Element, Depth: 1 } ? 1 : 0;
            nodes += path.Kind is NodeKind.Trivia or NodeKind.Namespace ? 0 : 1;
        }

        Require(roots == 1, "it does not have exactly one root element");
        Require(SameRecords(version.Elements.Whole(), indexes.BuildElements()), "its element index disagrees with the data");
        Require(SameRecords(version.Values.Whole(), IdTokens.AddAll(version, indexes.BuildValues())), "its value index disagrees with the data");
        Require(version.RepeatedNames.IsSupersetOf(indexes.RepeatedNames), "its list of repeated names lacks one");
        Require(IsWithinBounds(version.Nodes) && IsWithinBounds(version.Elements.Whole()) && IsWithinBounds(version.Values.Whole()), "a lookup would miss some of its records");
        return nodes;
    }

    /// <summary>A walk has shown that no page starts below its bound. None may reach the bound of the next.</summary>
    private static bool IsWithinBounds(PageTree tree)
    {
        var leaves = tree.Leaves();
        return leaves.Zip(leaves.Skip(1)).All(pair => !new PageCursor(new PageTree(pair.First.Page)).Seek(pair.Second.Low));
    }

    private static bool SameRecords(PageTree stored, PageTree expected)
    {
        PageCursor left = new(stored), right = new(expected);
        bool moreLeft = left.Seek([]), moreRight = right.Seek([]);
        for (; moreLeft && moreRight && left.Key.SequenceEqual(right.Key) && left.Payload.SequenceEqual(right.Payload); moreRight = right.MoveNext())
            moreLeft = left.MoveNext();
        return !moreLeft && !moreRight;
    }

    private static void Require(bool holds, string fault)
    {
        if (!holds)
            throw new StoreDamagedException($"a document is inconsistent ({fault})");
    }
}
