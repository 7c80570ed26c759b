using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>Navigates one version by label. It shows trivia and namespace declarations, and notes no accesses.</summary>
internal sealed class DocumentReader(DocumentVersion version)
{
    private const byte FirstChildDivision = Division.Reserved + 1;

    private readonly PageCursor _cursor = new(version.Nodes);

    public DocumentVersion Version => version;

    public Place Document => new(Label.Document, version.Synopsis.Document, default);

    public Place? Find(Label label) =>
        label.IsDocument ? Document : _cursor.Seek(label.Bytes) && _cursor.Key.StartsWith(label.Bytes) ? At(label) : null;

    /// <summary>The first child after a sibling, which need not exist any more, or the first of all.</summary>
    public Place? ChildAfter(Label parent, Label? sibling) =>
        (sibling is { } left ? Seek(left, Division.AfterAll) : Seek(parent, FirstChildDivision)) ? ChildAtCursor(parent) : null;

    /// <summary>The last child before a sibling, which need not exist any more, or the last of all.</summary>
    public Place? ChildBefore(Label parent, Label? sibling)
    {
        bool found = _cursor.SeekBefore(sibling is { } right ? right.Bytes : [.. parent.Bytes, Division.AfterAll]);
        var key = _cursor.Key;
        return found && key.Length > parent.Length && key.StartsWith(parent.Bytes) && key[parent.Length] != Division.Reserved
            ? Find(new Label(key[..Division.LevelEnd(key, parent.Length)]))
            : null;
    }

    /// <summary>Hands over the children that match, until the receiver answers false. It must not use this reader meanwhile.</summary>
    /// <param name="parent">Whose children.</param>
    /// <param name="test">Which of them.</param>
    /// <param name="receiver">Takes them.</param>
    /// <param name="after">Where to start, if not at the first.</param>
    /// <param name="maxMisses">After this many children in a row that do not match, it gives up.</param>
    /// <returns>The child at which it gave up, if it did.</returns>
    public Label? ScanChildren<TReceiver>(Label parent, NodeTest test, ref TReceiver receiver, Label? after = null, int maxMisses = int.MaxValue)
        where TReceiver : struct, IPlaceReceiver
    {
        bool more = (after is { } left ? Seek(left, Division.AfterAll) : Seek(parent, FirstChildDivision)) && _cursor.Key.StartsWith(parent.Bytes);
        for (int misses = 0; more;)
        {
            var key = _cursor.Key;
            int end = Division.LevelEnd(key, parent.Length);
            var path = PathAt(end);
            misses = test.Matches(path.Kind, path.Name) ? 0 : misses + 1;
            if (misses == maxMisses)
                return new Label(key[..end]);
            if (misses == 0 && !receiver.Take(new(new Label(key[..end]), path, RecordAt(end)), _cursor.RestOfLeaf))
                break;
            more = _cursor.SkipPrefix(end) && _cursor.Shared >= parent.Length;
        }

        return null;
    }

    /// <summary>The same for an element's attributes and namespace declarations.</summary>
    public void ScanTag<TReceiver>(Label element, NodeTest test, ref TReceiver receiver)
        where TReceiver : struct, IPlaceReceiver
    {
        bool more = Seek(element, Division.Reserved) && _cursor.Key.StartsWith(element.Bytes) && _cursor.Key[element.Length] == Division.Reserved;
        for (; more; more = _cursor.MoveNext() && _cursor.Shared > element.Length)
        {
            var path = version.Synopsis[NodeRecord.PathClassIdOf(_cursor.Payload)];
            if (test.Matches(path.Kind, path.Name) && !receiver.Take(new(new Label(_cursor.Key), path, _cursor.PayloadMemory)))
                return;
        }
    }

    /// <summary>The same for the attributes and namespace declarations of a whole subtree, or those after one of them.</summary>
    public void ScanTagsBelow<TReceiver>(Label top, NodeTest test, ref TReceiver receiver, Label? after)
        where TReceiver : struct, IPlaceReceiver
    {
        bool more = (after is { } passed ? Seek(passed, Division.AfterAll) : _cursor.Seek(top.Bytes)) && _cursor.Key.StartsWith(top.Bytes);
        for (; more; more = _cursor.MoveNext() && _cursor.Shared >= top.Length)
        {
            var path = version.Synopsis[NodeRecord.PathClassIdOf(_cursor.Payload)];
            if (path.Kind.IsInTag() && test.Matches(path.Kind, path.Name) && !receiver.Take(new(new Label(_cursor.Key), path, _cursor.PayloadMemory)))
                return;
        }
    }

    public List<Place> Children(Label parent)
    {
        var all = new Collector([]);
        ScanChildren(parent, NodeTest.Any, ref all);
        return all.Places;
    }

    public List<Place> Tag(Label element)
    {
        var all = new Collector([]);
        ScanTag(element, NodeTest.Any, ref all);
        return all.Places;
    }

    /// <summary>Whether an element's content is simple: one text node, or nothing.</summary>
    public bool HasSimpleContent(Label element, out Place? text)
    {
        text = null;
        for (bool more = Seek(element, FirstChildDivision) && _cursor.Key.StartsWith(element.Bytes); more; more = _cursor.MoveNext() && _cursor.Shared >= element.Length)
        {
            var path = version.Synopsis[NodeRecord.PathClassIdOf(_cursor.Payload)];
            bool isChild = Division.LevelEnd(_cursor.Key, element.Length) == _cursor.Key.Length;
            if (isChild && path.Kind == NodeKind.Text && text is null)
                text = new(new Label(_cursor.Key), path, _cursor.PayloadMemory);
            else if (!isChild || path.Kind != NodeKind.Trivia)
                return false;
        }

        return true;
    }

    /// <summary>The value of an attribute or an element.</summary>
    public NodeValue ValueOf(in Place node)
    {
        if (node.Kind == NodeKind.Attribute)
            return new(node.Path, node.Label.Bytes, node.Utf8Value);
        bool isSimple = HasSimpleContent(node.Label, out var text);
        return new(node.Path, node.Label.Bytes, isSimple && text is { } only ? only.Utf8Value : [], isComposite: !isSimple);
    }

    /// <summary>Whether a subtree has no more than a few records.</summary>
    public bool HasAtMost(Label top, int records)
    {
        if (top.IsDocument)
            return version.Nodes.Count <= records;
        for (bool more = _cursor.Seek(top.Bytes); more; more = _cursor.MoveNext() && _cursor.Shared >= top.Length)
        {
            if (--records < 0)
                return false;
        }

        return true;
    }

    public long CountRecords(Label top) => top.IsDocument ? version.Nodes.Count : version.Nodes.RankOf([.. top.Bytes, Division.AfterAll]) - version.Nodes.RankOf(top.Bytes);

    /// <summary>The text of a node's descendants.</summary>
    public string TextBelow(Label label)
    {
        ReadOnlySpan<byte> first = [];
        ByteWriter? all = null;
        for (bool more = _cursor.Seek(label.Bytes) && _cursor.Key.StartsWith(label.Bytes); more; more = _cursor.MoveNext() && _cursor.Shared >= label.Length)
        {
            if (version.Synopsis[NodeRecord.PathClassIdOf(_cursor.Payload)].Kind != NodeKind.Text)
                continue;
            var text = new NodeRecord(_cursor.Payload).Value;
            if (first.IsEmpty)
            {
                first = text;
                continue;
            }

            if (all is null)
                (all = new()).Raw(first);
            QueryMemory.Current?.RequireText((long)all.Length + text.Length);
            all.Raw(text);
        }

        return Encoding.UTF8.GetString(all is null ? first : all.Written);
    }

    public Dictionary<string, string> NamespacesInScope(Label label, PathClass path)
    {
        var scope = new Dictionary<string, string>();
        var ends = new Stack<int>();
        for (int end = 0; end < label.Length;)
            ends.Push(end = Division.NodeEnd(label.Bytes, end));
        for (; ends.TryPop(out int end); path = path.Parent!)
        {
            foreach (var declaration in this.Declarations(label.Prefix(end), path))
                scope.TryAdd(declaration.Name.Local, declaration.Value);
        }

        if (scope.GetValueOrDefault("") == "")
            scope.Remove("");
        scope.Remove("xml");
        return scope;
    }

    private bool Seek(Label label, byte next)
    {
        Span<byte> key = label.Length < 128 ? stackalloc byte[label.Length + 1] : new byte[label.Length + 1];
        label.Bytes.CopyTo(key);
        key[^1] = next;
        return _cursor.Seek(key);
    }

    private Place? ChildAtCursor(Label parent) =>
        _cursor.Key.StartsWith(parent.Bytes) ? At(new Label(_cursor.Key[..Division.LevelEnd(_cursor.Key, parent.Length)])) : null;

    /// <summary>The cursor stands on the first record at or below the label.</summary>
    private Place At(Label label) => new(label, PathAt(label.Length), RecordAt(label.Length));

    private ReadOnlyMemory<byte> RecordAt(int labelLength) => labelLength == _cursor.Key.Length ? _cursor.PayloadMemory : default;

    private PathClass PathAt(int labelLength)
    {
        var key = _cursor.Key;
        int levels = 0;
        for (int end = labelLength; end < key.Length; levels++)
            end = Division.NodeEnd(key, end);
        return version.Synopsis[NodeRecord.PathClassIdOf(_cursor.Payload)].Ancestor(levels);
    }

    private readonly record struct Collector(List<Place> Places) : IPlaceReceiver
    {
        public bool Take(in Place place, ReadOnlyMemory<byte> records)
        {
            Places.Add(place);
            return true;
        }
    }
}

/// <summary>Implemented by structs, so that a scan allocates nothing but what it keeps.</summary>
internal interface IPlaceReceiver
{
    /// <param name="place">The node.</param>
    /// <param name="records">If known, the leaf in which its subtree starts, from its first record on.</param>
    bool Take(in Place place, ReadOnlyMemory<byte> records = default);
}
