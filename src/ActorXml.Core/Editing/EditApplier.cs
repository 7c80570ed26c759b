using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>Turns logical edits into the next version: derives path classes and element records, and keeps both indexes exact.</summary>
internal sealed class EditApplier
{
    private readonly ByteWriter _payload = new(64), _key = new(32);
    private readonly PageEditor _pages = new();
    private readonly IndexEditor _elements, _values;
    private readonly ValueIndexEditor _added, _removed;
    private readonly ValueScanner _addedValues, _removedValues;
    private readonly Repeats _repeats = new();
    private DocumentVersion _start = null!;
    private List<Edit>? _inverse;
    private PageTree _nodes;
    private UnwrittenTexts _unwritten;
    private DocumentReader? _reader;

    public EditApplier()
    {
        (_elements, _values) = (new(_pages), new(_pages));
        (_added, _removed) = (new(_values, adds: true), new(_values, adds: false));
        (_addedValues, _removedValues) = (new(_added), new(_removed));
    }

    /// <param name="version">The version before the edits.</param>
    /// <param name="edits">The edits.</param>
    /// <param name="inverse">Receives what each edit overwrote, as edits that give the old version back when applied from last to first.</param>
    /// <param name="filed">Hears of each value that enters the value index.</param>
    public DocumentVersion Apply(DocumentVersion version, IEnumerable<Edit> edits, List<Edit>? inverse = null, IValueSink? filed = null)
    {
        _inverse = inverse;
        _added.Start(version.IdTokens, filed);
        _removed.Start(version.IdTokens, null);
        _addedValues.Reset();
        _removedValues.Reset();
        _repeats.Start(version);
        _pages.Seal();
        (_start, _nodes, _reader) = (version, version.Nodes, null);
        _unwritten = version.Unwritten;
        _elements.Start(version.Elements);
        _values.Start(version.Values);
        foreach (var edit in edits)
        {
            switch (edit)
            {
                case SetValueEdit set:
                    SetValue(set);
                    break;
                case SpliceTextEdit splice:
                    SpliceText(splice);
                    break;
                case JoinTextEdit join:
                    _unwritten = _unwritten.With(join.Target, join.After);
                    WriteSoleText(join.Target.Parent);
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
                case FormatEdit format:
                    inverse?.Add(new FormatEdit(_start.Format));
                    _start = _start with { Format = format.Format, Schema = _start.Schema?.Under(format.Format) };
                    break;
            }
        }

        _pages.Seal();
        return _repeats.Finish(_start with { Nodes = _nodes, Elements = _elements.Finish(), Values = _values.Finish(), Unwritten = _unwritten });
    }

    /// <summary>The nodes so far, valid until the next change. Its indexes are the old ones.</summary>
    private DocumentVersion Peek() => _nodes.Root == _start.Nodes.Root ? _start : _start with { Nodes = _nodes };

    private DocumentVersion Sealed()
    {
        _pages.Seal();
        return Peek();
    }

    /// <summary>Reads the nodes so far, until the next change.</summary>
    private DocumentReader Reader() => _reader ??= new(Peek());

    private Place Find(Label label) => Reader().Find(label) ?? throw new StoreDamagedException($"an edit names node {label}, which does not exist");

    private void SetValue(SetValueEdit edit)
    {
        var node = Find(edit.Target);
        if (node.Kind.HasChildren())
            throw new StoreDamagedException($"an edit gives a value to element {edit.Target}");
        _inverse?.Add(new SetValueEdit(node.Label, node.Value, node.Spelling));
        _unwritten = _unwritten.Without(node.Label);
        var holder = node.Kind == NodeKind.Attribute ? node : node.Kind == NodeKind.Text ? SimpleParentOf(node) : null;
        RefileValue(holder, node, Store(node.Label, node.Path, edit.Spelling, edit.Value));
    }

    private void SpliceText(SpliceTextEdit edit)
    {
        var text = Find(edit.Target);
        if (text.Kind != NodeKind.Text)
            throw new StoreDamagedException($"an edit splices node {edit.Target}, which is no text");
        var old = new NodeRecord(text.Record.Span);
        byte[] value = edit.Utf8Value.ApplyTo(old.Value);
        byte[] spelling = edit.Spelling.ApplyTo(old.Spelling);
        _inverse?.Add(new SpliceTextEdit(text.Label, edit.Utf8Value.InverseOn(old.Value), edit.Spelling.InverseOn(old.Spelling)));

        var holder = SimpleParentOf(text);
        NodeRecord.Start(_payload, text.Path, spelling);
        _payload.Raw(value);
        Put(text.Label.Bytes);
        RefileValue(holder, text, value);
    }

    /// <summary>The holder is the attribute or element that is filed under the leaf's value, if there is one.</summary>
    private void RefileValue(Place? holder, in Place leaf, ReadOnlySpan<byte> value)
    {
        if (holder is not { } valued)
            return;
        _removed.Take(new(valued.Path, valued.Label.Bytes, leaf.Utf8Value));
        _added.Take(new(valued.Path, valued.Label.Bytes, value));
    }

    /// <summary>Keeps the invariant of <see cref="UnwrittenTexts"/>.</summary>
    private void WriteSoleText(Label element)
    {
        if (!_unwritten.IsEmpty && Reader().HasSimpleContent(element, out var text) && text is { Label: var label } && _unwritten[label] is { } joined)
            SetValue(TextJoins.Set(label, joined));
    }

    private Place? SimpleParentOf(in Place text) => Reader().HasSimpleContent(text.Label.Parent, out _) ? new(text.Label.Parent, text.Path.Parent!, default) : null;

    private void Rename(RenameEdit edit)
    {
        var node = Find(edit.Target);
        var renamed = _start.Synopsis.Child(node.Path.Parent ?? throw new StoreDamagedException("an edit renames the document node"), node.Kind, edit.Name);
        _inverse?.Add(new RenameEdit(node.Label, node.Name));
        IndexElement(node.Path, node.Label.Bytes, add: false);
        IndexElement(renamed, node.Label.Bytes, add: true);
        _repeats.Placed(node.Label, renamed);

        // The value index knows each node's path class, and all those below the node change.
        _removedValues.AddAll(new(Sealed(), node.Label, node.Path));
        var paths = new List<PathClass>();
        for (var walker = new NodeWalker(Sealed(), node.Label, node.Path); walker.Read();)
        {
            bool top = walker.Depth == 0;
            paths.RemoveRange(walker.Depth, paths.Count - walker.Depth);
            paths.Add(top ? renamed : _start.Synopsis.Child(paths[^1], walker.Kind, walker.Name));
            _addedValues.Add(paths[^1], walker.LabelBytes, walker.Utf8Value);
            if (walker.HasRecord)
            {
                NodeRecord.Start(_payload, paths[^1], top ? Spelling.AfterRename(node.Kind, node.Spelling) : walker.Spelling);
                _payload.Raw(walker.Utf8Value);
                Put(walker.LabelBytes);
            }
        }

        _addedValues.Finish();
    }

    private void Insert(IReadOnlyList<LabelledNode> nodes)
    {
        var parent = Find(nodes[0].Label.Parent);
        var before = ContentValueOf(parent, nodes[0].Data.Kind);
        if (!parent.Record.IsEmpty && parent.Spelling is null)
            Remove(parent.Label.Bytes);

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

            long records = _nodes.Count;
            bool implied = data is { Kind: NodeKind.Element, Spelling: null } && i + 1 < nodes.Count && label.IsAncestorOf(nodes[i + 1].Label);
            _addedValues.Add(path, label.Bytes, implied ? [] : Store(label, path, data.Spelling, data.Value));
            IndexElement(path, label.Bytes, add: true);
            if (i == 0)
                _repeats.Placed(label, path);
            else
                _repeats.Nested(path);
            if (!implied && _nodes.Count == records)
                throw new StoreDamagedException($"an edit inserts node {label}, which exists already");
        }

        _addedValues.Finish();

        // No insert makes a composite element simple.
        if (before is { Path: not null, IsComposite: false })
            Refile(parent, before);
    }

    private List<LabelledNode>? Delete(Label label, bool reverts, bool keep)
    {
        var node = Find(label);
        var parent = new Place(label.Parent, node.Path.Parent ?? throw new StoreDamagedException("an edit deletes the document node"), default);
        var before = ContentValueOf(parent, node.Kind);
        var deleted = keep ? new List<LabelledNode>() : null;
        for (var walker = new NodeWalker(Sealed(), label, node.Path); walker.Read();)
        {
            if (deleted is not null && walker.Place is var place)
                deleted.Add(new(place.Label, place.Data));
            _removedValues.Add(walker.Path, walker.LabelBytes, walker.Utf8Value);
            IndexElement(walker.Path, walker.LabelBytes, add: false);
            if (walker.HasRecord)
                Remove(walker.LabelBytes);
        }

        _removedValues.Finish();
        if (before.Path is not null)
            Refile(parent, before);
        _unwritten = _unwritten.Without(label);
        WriteSoleText(parent.Label);

        // Only here is it known whether the parent is now empty: two transactions may each have removed one of its last two children.
        var remains = Reader().Find(parent.Label);
        if (!reverts && !parent.Label.IsDocument && !node.Kind.IsInTag() && Reader().ChildAfter(parent.Label, null) is null)
            Respell(remains ?? parent, Spelling.AfterEmptying(remains?.Spelling));
        else if (remains is null)
            Store(parent.Label, parent.Path, null, "");
        return deleted;
    }

    private void Respell(in Place element, byte[]? spelling)
    {
        if (element.Kind != NodeKind.Element)
            throw new StoreDamagedException($"an edit respells node {element.Label}, which is no element");
        _inverse?.Add(new RespellEdit(element.Label, element.Spelling));
        Store(element.Label, element.Path, spelling, "");

        // An element has a record only for its spelling, or if no other record tells of it.
        if (spelling is null && !Reader().HasAtMost(element.Label, 1))
            Remove(element.Label.Bytes);
    }

    /// <summary>Gives the value as it was stored, valid until the next record is written.</summary>
    private ReadOnlySpan<byte> Store(Label label, PathClass path, byte[]? spelling, string value)
    {
        NodeRecord.Start(_payload, path, spelling);
        int valueStart = _payload.Length;
        _payload.RawText(value);
        Put(label.Bytes);
        return _payload.Written[valueStart..];
    }

    private void Put(ReadOnlySpan<byte> label) => (_nodes, _reader) = (_pages.Put(_nodes, label, _payload.Written), null);

    private void Remove(ReadOnlySpan<byte> label) => (_nodes, _reader) = (_pages.Remove(_nodes, label), null);

    private void IndexElement(PathClass path, ReadOnlySpan<byte> label, bool add)
    {
        if (path.Kind == NodeKind.Element)
            _elements.Change(path.IndexName, IndexKey.OfElement(_key, path.IndexName, label).Written, [], add);
    }

    /// <summary>The value that the coming or going of a node may change, or the default if there is none.</summary>
    private NodeValue ContentValueOf(in Place parent, NodeKind child) => parent.Kind == NodeKind.Element && !child.IsInTag() ? Reader().ValueOf(parent) : default;

    private void Refile(in Place element, in NodeValue before)
    {
        var after = Reader().ValueOf(element);
        if (before.IsComposite && after.IsComposite)
            return;
        _removed.Take(before);
        _added.Take(after);
    }
}
