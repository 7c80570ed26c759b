// A search holds no lock on the nodes that it did not find, so every edit must write each name and value that it brings or
// takes away. An element's value is its text, and a change of its children writes it too.
//
// Invariant: a single value is written only together with the reads which show that it is the element's whole content.
// Otherwise any value is written. That needs no reads, so appends to one list do not meet in them.

using System.Text;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>Notes the names and values that one operation's edits write.</summary>
internal sealed class KeyWrites(AccessLog log, DocumentVersion start) : IValueSink
{
    private ValueScanner? _scanner;
    private HashSet<IndexedName>? _unlistedNames;
    private AccessKind _cause;
    private int _nodes, _topLength;

    /// <summary>Notes an inserted subtree.</summary>
    /// <param name="parent">The class of the node that it goes into.</param>
    /// <param name="subtree">Its nodes.</param>
    /// <param name="replacesNamesake">Whether it takes the place of an element with the same local name.</param>
    public void Inserted(PathClass parent, List<LabelledNode> subtree, bool replacesNamesake)
    {
        var (top, data) = subtree[0];
        var scanner = BeginSubtree(top, data.Kind, data.Name, AccessKind.Insert);
        if (data.Kind == NodeKind.Element && !replacesNamesake)
            MayRepeat(top, data.Name.Local, AccessKind.Insert);

        var repeats = subtree.Count(node => node.Data.Kind == NodeKind.Element) > 2 ? new RepeatFinder(start.RepeatedNames) : null;
        var path = parent;
        foreach (var (label, node) in subtree)
        {
            path = start.Synopsis.Child(path.Ancestor(path.Depth - label.Depth + 1), node.Kind, node.Name);
            scanner.Add(path, label.Bytes, Encoding.UTF8.GetBytes(node.Value));
            if (node.Kind == NodeKind.Element)
                repeats?.Add(path);
        }

        scanner.Finish();
        foreach (string name in repeats?.Repeated.Except(start.RepeatedNames) ?? [])
            MayRepeat(top, name, AccessKind.Insert);
    }

    /// <summary>Notes a deleted subtree. Gives the number of its elements and attributes.</summary>
    public int Deleted(in Place top, DocumentVersion version)
    {
        BeginSubtree(top.Label, top.Kind, top.Name, AccessKind.Delete).AddAll(new(version, top.Label, top.Path));
        return _nodes;
    }

    /// <summary>Notes that an attribute or an element loses its name and gets another.</summary>
    public void Renamed(in Place node, QName name, DocumentReader reader)
    {
        var renamed = start.Synopsis.Child(node.Path.Parent!, node.Kind, name);
        var value = ReadValue(node, reader);
        foreach (var (path, removes) in (ReadOnlySpan<(PathClass, bool)>)[(node.Path, true), (renamed, false)])
        {
            WriteName(node.Label, node.Kind, path.Name, AccessKind.Rename, removes);
            WriteValue(node.Label, path, value, AccessKind.Rename, removes);
            if (node.Kind == NodeKind.Element)
                Write(Facet.Renamed, node.Label, path.Name, null, AccessKind.Rename);
        }

        if (node.Kind != NodeKind.Element)
            return;
        Write(Facet.AnyElement, node.Label, QName.None, null, AccessKind.Rename);

        // Others write this element's content and tag under the old name, but a later scan of ours will read them under the new.
        foreach (var facet in (ReadOnlySpan<Facet>)[Facet.ElementValue, Facet.Tag])
            log.Read(Access.Search(facet, node.Name.Local, node.Name.Uri, new(Axis.Self, node.Label)));
        if (name.Local == node.Name.Local)
            return;
        MayRepeat(node.Label, name.Local, AccessKind.Rename);
        Reparented(node, name.Local, reader);
    }

    /// <summary>Notes a value that a node has just before a change, or just after it. Null stands for any.</summary>
    public void Changed(Label node, PathClass path, byte[]? value, bool removes) => WriteValue(node, path, value, AccessKind.SetValue, removes);

    public void ChangedTag(in Place element) => Write(Facet.Tag, element.Label, element.Name, null, AccessKind.SetValue);

    public void ChangedNamespaces(Label element) => Write(Facet.Namespaces, element, QName.None, null, AccessKind.Rewrite);

    /// <summary>Reads a node's value. Null, with nothing read, if it is an element with more than text in it.</summary>
    public byte[]? ReadValue(in Place node, DocumentReader reader)
    {
        if (node.Kind == NodeKind.Attribute)
        {
            log.Read(AccessKind.ReadValue, node.Label, node.Path);
            return node.Utf8Value.ToArray();
        }

        if (node.Kind != NodeKind.Element || !reader.HasSimpleContent(node.Label, out var text))
            return null;
        log.ReadSimpleContent(node.Label, node.Path, text);
        return text?.Utf8Value.ToArray() ?? [];
    }

    void IValueSink.Take(in NodeValue value)
    {
        bool isListed = !log.Thresholds.ListedNodes.IsCrossedBy(++_nodes);
        if (!isListed && !(_unlistedNames ??= []).Add(IndexedName.Of(value.Path)))
            return;

        // A search reaches all of the subtree or none of it, unless it starts inside. So one label stands for all with the name.
        var label = new Label(value.Label);
        bool removes = _cause == AccessKind.Delete;
        if (value.Path.Kind == NodeKind.Element)
            WriteName(label, NodeKind.Element, value.Path.Name, _cause, removes);
        WriteValue(label, value.Path, isListed && !value.IsComposite ? value.Utf8.ToArray() : null, _cause, removes, parent: label.Length > _topLength ? value.Path.Parent!.Name.Local : null);
    }

    private ValueScanner BeginSubtree(Label top, NodeKind kind, QName name, AccessKind cause)
    {
        (_cause, _nodes, _unlistedNames, _topLength) = (cause, 0, null, top.Length);

        // An attribute's name is asked of its element, so inside an inserted or deleted subtree nobody can ask it.
        if (kind == NodeKind.Attribute)
            WriteName(top, kind, name, cause, removes: cause == AccessKind.Delete);
        else if (kind == NodeKind.Element)
            Write(Facet.AnyElement, top, QName.None, null, cause);
        return _scanner ??= new(this);
    }

    /// <summary>
    /// Writes the values of a renamed element's keys for those who search under its new name: they let those values pass when
    /// the element came. This needs no reads, because whoever changes one of them later writes it for every search.
    /// </summary>
    private void Reparented(in Place element, string name, DocumentReader reader)
    {
        HashSet<IndexedName> unlisted = [];
        int listed = 0;
        foreach (var key in reader.Tag(element.Label).Concat(reader.Children(element.Label)).Where(node => node.Kind is NodeKind.Attribute or NodeKind.Element))
        {
            var value = reader.ValueOf(key);
            if (value.IsComposite)
                continue;
            bool isUnlisted = log.Thresholds.ListedNodes.IsCrossedBy(++listed);
            if (isUnlisted && !unlisted.Add(IndexedName.Of(key.Path)))
                continue;
            var written = isUnlisted ? null : new WrittenValue(value.Utf8.ToArray(), comesOrGoes: true) { Parent = name, IsOnlyReparented = true };
            Write(key.Kind == NodeKind.Attribute ? Facet.AttributeValue : Facet.ElementValue, key.Label, key.Name, written, AccessKind.Rename);
        }
    }

    /// <summary>A name that repeats does so for good, and nobody then relies on its being alone.</summary>
    private void MayRepeat(Label element, string name, AccessKind cause)
    {
        if (!start.RepeatedNames.Contains(name))
            Write(Facet.Repeated, element, new(name), null, cause);
    }

    private void WriteName(Label node, NodeKind kind, QName name, AccessKind cause, bool removes)
    {
        var region = kind == NodeKind.Attribute ? new Region(Axis.Attribute, node.Parent) : new(Axis.Self, node);
        log.Write(new(AccessKind.WriteNamed, region.Origin) { Axis = region.Axis, Key = NameKey.Of(name), Name = name.Local, Cause = cause, Removes = removes });
    }

    private void WriteValue(Label node, PathClass path, byte[]? value, AccessKind cause, bool removes, string? parent = null)
    {
        var written = value is null ? null : new WrittenValue(value, comesOrGoes: cause != AccessKind.SetValue) { Parent = parent };
        if (path.Kind != NodeKind.Attribute)
        {
            Write(Facet.ElementValue, node, path.Name, written, cause, removes);
            return;
        }

        Write(Facet.AttributeValue, node, path.Name, written, cause, removes, isId: value is not null && start.IsId(path.Parent!.Name, path.Name));
        foreach (var (facet, token) in start.IdTokens?.WrittenBy(path.Name, value) ?? [])
            Write(facet, node, QName.None, token, cause, removes);
    }

    private void Write(Facet facet, Label node, QName name, WrittenValue? value, AccessKind cause, bool removes = false, bool isId = false) =>
        log.Write(new(AccessKind.WriteValued, node) { Key = NameKey.Of(facet, name.Local, name.Uri), Name = name.Local, Values = value, Cause = cause, Removes = removes, IsId = isId });
}
