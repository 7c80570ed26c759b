using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>Turns logical edits into the next version: derives path classes and element records, and keeps both indexes exact.</summary>
internal sealed class EditApplier
{
    private readonly ByteWriter _payload = new(64), _key = new(32);
    private readonly PageEditor _pages = new();
    private readonly IndexEditor _elements, _values;
    private DocumentVersion _start = null!;
    private List<Edit>? _inverse;
    private PageTree _nodes;

    public EditApplier() => (_elements, _values) = (new(_pages), new(_pages));

    /// <param name="version">The version before the edits.</param>
    /// <param name="edits">The edits.</param>
    /// <param name="inverse">Receives what each edit overwrote, as edits that give the old version back when applied from last to first.</param>
    public DocumentVersion Apply(DocumentVersion version, IEnumerable<Edit> edits, List<Edit>? inverse = null)
    {
        _inverse = inverse;
        _pages.Seal();
        (_start, _nodes) = (version, version.Nodes);
        _elements.Start(version.Elements);
        _values.Start(version.Values);
        foreach (var edit in edits)
        {
            switch (edit)
            {
                case SetValueEdit set:
                    SetValue(set);
                    break;
                case RenameEdit rename:
                    Rename(rename);
                    break;
                case InsertEdit insert:
                    Insert(insert.Nodes);
                    inverse?.Add(new DeleteEdit(insert.Target, Reverts: true));
                    break;
                case DeleteEdit delete:
                    if (Delete(delete.Target, delete.Reverts, keep: inverse is not null) is { } deleted)
                        inverse!.Add(new InsertEdit(deleted));
                    break;
                case MoveEdit move:
                    Insert(Delete(move.Target, move.Reverts, keep: true)!.ConvertAll(node => node with { Label = node.Label.Relocated(move.Target, move.Destination) }));
                    inverse?.Add(new MoveEdit(move.Destination, move.Target, Reverts: true));
                    break;
                case RespellEdit respell:
                    Respell(Find(respell.Target), respell.Spelling);
                    break;
            }
        }

        _pages.Seal();
        return _start with { Nodes = _nodes, Elements = _elements.Finish(), Values = _values.Finish() };
    }

    /// <summary>The nodes so far, valid until the next change. Its indexes are the old ones.</summary>
    private DocumentVersion Peek() => _nodes.Root == _start.Nodes.Root ? _start : _start with { Nodes = _nodes };

    private DocumentVersion Sealed()
    {
        _pages.Seal();
        return Peek();
    }

    private Place Find(Label label) =>
        new DocumentReader(Peek()).Find(label) ?? throw new StoreDamagedException($"an edit names node {label}, which does not exist");

    private void SetValue(SetValueEdit edit)
    {
        var node = Find(edit.Target);
        if (node.Kind.HasChildren())
            throw new StoreDamagedException($"an edit gives a value to element {edit.Target}");
        _inverse?.Add(new SetValueEdit(node.Label, node.Value, node.Spelling));
        Index(node.Path, node.Label.Bytes, node.Utf8Value, add: false);
        Index(node.Path, node.Label.Bytes, Store(node.Label, node.Path, edit.Spelling, edit.Value), add: true);
    }

    private void Rename(RenameEdit edit)
    {
        var node = Find(edit.Target);
        var renamed = _start.Synopsis.Child(node.Path.Parent ?? throw new StoreDamagedException("an edit renames the document node"), node.Kind, edit.Name);
        Index(node.Path, node.Label.Bytes, node.Utf8Value, add: false);
        _inverse?.Add(new RenameEdit(node.Label, node.Name));
        Index(renamed, node.Label.Bytes, node.Utf8Value, add: true);

        var paths = new List<PathClass>();
        for (var walker = new NodeWalker(Sealed(), node.Label, node.Path); walker.Read();)
        {
            bool top = walker.Depth == 0;
            paths.RemoveRange(walker.Depth, paths.Count - walker.Depth);
            paths.Add(top ? renamed : _start.Synopsis.Child(paths[^1], walker.Kind, walker.Name));
            if (walker.HasRecord)
            {
                NodeRecord.Start(_payload, paths[^1], top ? Spelling.AfterRename(node.Kind, node.Spelling) : walker.Spelling);
                _payload.Raw(walker.Utf8Value);
                _nodes = _pages.Put(_nodes, walker.LabelBytes, _payload.Written);
            }
        }
    }

    private void Insert(IReadOnlyList<LabelledNode> nodes)
    {
        var parent = Find(nodes[0].Label.Parent);
        if (!parent.Record.IsEmpty && parent.Spelling is null)
            _nodes = _pages.Remove(_nodes, parent.Label.Bytes);

        var open = new Stack<(Label Label, PathClass Path)>();
        open.Push((parent.Label, parent.Path));
        for (int i = 0; i < nodes.Count; i++)
        {
            var (label, data) = nodes[i];
            while (open.Count > 1 && !open.Peek().Label.IsAncestorOf(label))
                open.Pop();
            if (!open.Peek().Path.Kind.HasChildren() || !open.Peek().Label.IsAncestorOf(label))
                throw new StoreDamagedException($"an edit inserts node {label} where none can stand");
            var path = _start.Synopsis.Child(open.Peek().Path, data.Kind, data.Name);
            open.Push((label, path));

            long before = _nodes.Count;
            bool implied = data is { Kind: NodeKind.Element, Spelling: null } && i + 1 < nodes.Count && label.IsAncestorOf(nodes[i + 1].Label);
            Index(path, label.Bytes, implied ? [] : Store(label, path, data.Spelling, data.Value), add: true);
            if (!implied && _nodes.Count == before)
                throw new StoreDamagedException($"an edit inserts node {label}, which exists already");
        }
    }

    private List<LabelledNode>? Delete(Label label, bool reverts, bool keep)
    {
        var node = Find(label);
        var deleted = keep ? new List<LabelledNode>() : null;
        for (var walker = new NodeWalker(Sealed(), label, node.Path); walker.Read();)
        {
            if (deleted is not null && walker.Place is var place)
                deleted.Add(new(place.Label, place.Data));
            Index(walker.Path, walker.LabelBytes, walker.Utf8Value, add: false);
            if (walker.HasRecord)
                _nodes = _pages.Remove(_nodes, walker.LabelBytes);
        }

        // Only here is it known whether the parent is now empty: two transactions may each have removed one of its last two children.
        var (reader, parent) = (new DocumentReader(Peek()), label.Parent);
        var remains = reader.Find(parent);
        if (!reverts && !parent.IsDocument && !node.Kind.IsInTag() && reader.ChildAfter(parent, null) is null)
            Respell(remains ?? new(parent, node.Path.Parent!, default), Spelling.AfterEmptying(remains?.Spelling));
        else if (remains is null)
            Store(parent, node.Path.Parent!, null, "");
        return deleted;
    }

    private void Respell(in Place element, byte[]? spelling)
    {
        if (element.Kind != NodeKind.Element)
            throw new StoreDamagedException($"an edit respells node {element.Label}, which is no element");
        _inverse?.Add(new RespellEdit(element.Label, element.Spelling));
        Store(element.Label, element.Path, spelling, "");
    }

    /// <summary>Gives the value as it was stored, valid until the next record is written.</summary>
    private ReadOnlySpan<byte> Store(Label label, PathClass path, byte[]? spelling, string value)
    {
        NodeRecord.Start(_payload, path, spelling);
        int valueStart = _payload.Length;
        _payload.RawText(value);
        _nodes = _pages.Put(_nodes, label.Bytes, _payload.Written);
        return _payload.Written[valueStart..];
    }

    private void Index(PathClass path, ReadOnlySpan<byte> label, ReadOnlySpan<byte> value, bool add)
    {
        if (path.Kind == NodeKind.Element)
            _elements.Change(path.IndexName, IndexKey.OfElement(_key, path.IndexName, label).Written, add);
        if (path.Kind != NodeKind.Attribute)
            return;
        _values.Change(path.IndexName, IndexKey.OfValue(_key, path.IndexName, Checksum.Of(value), label).Written, add);
        foreach (uint token in _start.IdTokens?.FurtherHashes(path.Name, value) ?? [])
            _values.Change(path.IndexName, IndexKey.OfValue(_key, path.IndexName, token, label).Written, add);
    }
}
