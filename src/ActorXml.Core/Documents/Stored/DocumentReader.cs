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
    public void ScanChildren<TReceiver>(Label parent, NodeTest test, ref TReceiver receiver)
        where TReceiver : struct, IPlaceReceiver
    {
        for (bool more = Seek(parent, FirstChildDivision) && _cursor.Key.StartsWith(parent.Bytes); more;)
        {
            var key = _cursor.Key;
            int end = Division.LevelEnd(key, parent.Length);
            var path = PathAt(end);
            if (test.Matches(path.Kind, path.Name) && !receiver.Take(new(new Label(key[..end]), path, RecordAt(end)), _cursor.RestOfLeaf))
                return;
            more = _cursor.SkipPrefix(end) && _cursor.Shared >= parent.Length;
        }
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

    /// <summary>The same for the attributes and namespace declarations of a whole subtree.</summary>
    public void ScanTagsBelow<TReceiver>(Label top, NodeTest test, ref TReceiver receiver)
        where TReceiver : struct, IPlaceReceiver
    {
        for (bool more = _cursor.Seek(top.Bytes) && _cursor.Key.StartsWith(top.Bytes); more; more = _cursor.MoveNext() && _cursor.Shared >= top.Length)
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
            foreach (var declaration in path.MayDeclareNamespaces ? Tag(label.Prefix(end)) : [])
            {
                if (declaration.Kind == NodeKind.Namespace)
                    scope.TryAdd(declaration.Name.Local, declaration.Value);
            }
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
