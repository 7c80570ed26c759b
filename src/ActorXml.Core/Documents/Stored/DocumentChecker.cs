namespace ActorXml.Core.Documents;

/// <summary>Reads every page of a document and holds its labels, its structure and its indexes against the data.</summary>
internal static class DocumentChecker
{
    /// <summary>Gives the number of nodes, or throws a <see cref="StoreDamagedException"/> for the first fault.</summary>
    public static long Check(DocumentVersion version)
    {
        var expected = new ExpectedIndexes();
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

            expected.Add(path, label, walker.Utf8Value);
            roots += path is { Kind: NodeKind.Element, Depth: 1 } ? 1 : 0;
            nodes += path.Kind is NodeKind.Trivia or NodeKind.Namespace ? 0 : 1;
        }

        Require(roots == 1, "it does not have exactly one root element");
        expected.Finish(version);
        Require(SumOf(version.Elements.Whole()) == expected.Elements, "its element index disagrees with the data");
        Require(SumOf(version.Values.Whole()) == expected.Values, "its value index disagrees with the data");
        Require(version.RepeatedNames.IsSupersetOf(expected.RepeatedNames), "its list of repeated names lacks one");
        Require(IsWithinBounds(version.Nodes) && IsWithinBounds(version.Elements.Whole()) && IsWithinBounds(version.Values.Whole()), "a lookup would miss some of its records");
        return nodes;
    }

    /// <summary>The bounds must rise, and each leaf must lie between its own and the next.</summary>
    private static bool IsWithinBounds(PageTree tree)
    {
        BoundedPage? previous = null;
        foreach (var leaf in tree.Leaves())
        {
            if (LeafFormat.FirstKey(((Leaf)leaf.Page).Bytes).AsSpan().SequenceCompareTo(leaf.Low) < 0)
                return false;
            if (previous is { Page: var before } && new PageCursor(new PageTree(before)).Seek(leaf.Low))
                return false;
            previous = leaf;
        }

        return true;
    }

    private static RecordSum SumOf(PageTree tree)
    {
        RecordSum sum = default;
        var cursor = new PageCursor(tree);
        for (bool more = cursor.Seek([]); more; more = cursor.MoveNext())
            sum = sum.Plus(cursor.Key, cursor.Payload);
        return sum;
    }

    private static void Require(bool holds, string fault)
    {
        if (!holds)
            throw new StoreDamagedException($"a document is inconsistent ({fault})");
    }

    /// <summary>
    /// Stands for a set of records, whatever their order, so that nothing has to be sorted. Two sets that differ have the
    /// same sum about as rarely as two segments have the same checksum, and each process hashes them in another way.
    /// </summary>
    private readonly record struct RecordSum(long Count, long Hashes)
    {
        public RecordSum Plus(ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload)
        {
            HashCode hash = default;
            hash.Add(key.Length);
            hash.AddBytes(key);
            hash.AddBytes(payload);
            return new(Count + 1, Hashes + hash.ToHashCode());
        }
    }

    private sealed class ExpectedIndexes : IndexFiler
    {
        public RecordSum Elements { get; private set; }

        public RecordSum Values { get; private set; }

        protected override void FileElement(int name, ReadOnlySpan<byte> key) => Elements = Elements.Plus(key, []);

        protected override void File(IndexedName name, ValueOrder order, ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload) => Values = Values.Plus(key, payload);
    }
}
