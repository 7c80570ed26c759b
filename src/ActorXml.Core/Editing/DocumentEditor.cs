using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>Translates one operation's changes, from the DOM or from a statement, into edits and accesses.</summary>
internal sealed class DocumentEditor : INodeEditor
{
    private readonly XmlLimits _limits;
    private readonly TagEditor _tags;
    private ChildEditor? _childEditor;

    public DocumentEditor(StoredTree tree, ReservedLabels reserved, EditBudget budget)
    {
        _limits = budget.Limits;
        Buffer = new(tree, reserved, budget);
        _tags = new(Buffer, _limits);
    }

    public EditBuffer Buffer { get; }

    /// <summary>How many changes the caller has asked for. A replace or a move is one.</summary>
    public int Updates { get; private set; }

    /// <summary>After a move that needed no new namespace declaration and merged nothing into the node, its old and new label.</summary>
    public (Label From, Label To)? Relocation { get; private set; }

    private ChildEditor Children => _childEditor ??= new(Buffer, _tags, _limits);

    void INodeEditor.Insert(Node anchor, InsertPosition position, Fragment content) => Insert(anchor, position, content);

    void INodeEditor.Replace(Node node, Fragment content) => Replace(node, content);

    /// <summary>Gives the label of the first new child.</summary>
    public Label? Insert(Node anchor, InsertPosition position, Fragment content)
    {
        Updates++;
        if (Current(anchor) is not { } target)
            return null;
        int index = AddAttributes(target, content, after: null);
        return index < content.Nodes.Count ? Children.Insert(target, position, content, index) : null;
    }

    public void Delete(Node node)
    {
        Updates++;
        Remove(node);
    }

    private void Remove(Node node)
    {
        if (Current(node) is not { } target)
            return;
        if (target.Kind == NodeKind.Document)
            throw new ActorXmlException("The document node cannot be deleted. Drop the document instead.");
        if (target.Kind == NodeKind.Attribute)
            _tags.DeleteAttribute(target);
        else
            Children.Delete(target);
    }

    public Label? Replace(Node node, Fragment content)
    {
        Updates++;
        if (Current(node) is not { } target)
            return null;
        if (target.Kind == NodeKind.Document)
            throw new ActorXmlException("The document node cannot be replaced. Replace its root element, or import with Replace.");
        if (target.Kind != NodeKind.Attribute)
        {
            var label = Children.Insert(target, InsertPosition.Before, content, 0, replacesAnchor: true);
            Remove(node);
            return label;
        }

        _tags.DeleteAttribute(target);
        if (AddAttributes(Buffer.Find(target.Label.Parent)!, content, target.Label) < content.Nodes.Count)
            throw new ActorXmlException("An attribute can only be replaced by attributes (XUTY0011).");
        return null;
    }

    public void SetValue(Node node, string value)
    {
        Updates++;
        if (Current(node) is not { } target)
            return;
        if (target.Kind == NodeKind.Document)
            throw new ActorXmlException("The document node has no text of its own. Set the text of an element.");
        if (target.Kind == NodeKind.Text && value.Length == 0)
        {
            Children.Delete(target);
        }
        else if (target.Kind != NodeKind.Element)
        {
            SetLeaf(target, value);
        }
        else if (value.Length > 0 && target.SoleText() is { } text)
        {
            SetLeaf(text, value);
        }
        else
        {
            Children.DeleteChildren(target);
            Children.Insert(target, InsertPosition.Last, Fragment.Of(new NodeData(NodeKind.Text, QName.None, value)), 0);
        }
    }

    /// <summary>Adds or changes an attribute, or removes it if the value is null.</summary>
    public void SetAttribute(Node element, QName name, string? value)
    {
        Updates++;
        if (element.Kind != NodeKind.Element)
            throw new ActorXmlException($"Only elements have attributes; this node is of type {element.Kind}.");
        if (_tags.AttributesNamed(((StoredItem)element).Label, name) is not [var existing, ..])
        {
            if (value is not null)
                _tags.AddAttribute(Current(element)!, new NodeData(NodeKind.Attribute, name, value));
        }
        else if (value is null)
        {
            _tags.DeleteAttribute(existing);
        }
        else
        {
            SetLeaf(existing, value);
        }
    }

    public void Rename(Node node, QName name)
    {
        Updates++;
        if (Current(node) is not { } target)
            return;
        switch (target.Kind)
        {
            case NodeKind.Element:
                _tags.RenameElement(target, name);
                break;
            case NodeKind.Attribute:
                _tags.RenameAttribute(target, name);
                break;
            case NodeKind.ProcessingInstruction when name.Uri.Length == 0:
                FragmentPlacer.Check(Buffer.Format, _limits, new(target.Kind, name, ""));
                Buffer.Rename(target, name);
                break;
            default:
                throw new ActorXmlException($"A node of type {target.Kind} cannot be given the name '{name}'{(name.Uri.Length > 0 ? " in a namespace" : "")}.");
        }
    }

    public void SetNamespace(Node element, string prefix, string? uri)
    {
        Updates++;
        if (Current(element) is { } target)
            _tags.SetNamespace(target, prefix, uri);
    }

    /// <summary>Makes a node the last child, or an attribute, of a new parent. It keeps its spelling.</summary>
    public void Move(StoredItem node, StoredItem newParent)
    {
        Updates++;
        (node, newParent) = (Buffer.Tree.Find(node.Label)!, Buffer.Tree.Find(newParent.Label)!);
        if (node.Label.Contains(newParent.Label))
            throw new ActorXmlException("A node cannot be moved into itself or into one of its descendants.");
        var (content, sources) = (new Fragment(), new List<Label>());
        for (var walker = node.Walk(); walker.Read();)
        {
            var place = walker.Place;
            content.Nodes.Add((walker.Depth, place.Data));
            sources.Add(place.Label);
        }

        if (node.Kind == NodeKind.Element)
            KeepInheritedPrefixes(node, newParent, content, sources);
        Remove(node);
        var parent = Current(newParent)!;
        if (node.Kind == NodeKind.Attribute)
            Buffer.Moves.Add((node.Label, _tags.AddAttribute(RequireElement(parent), content.Nodes[0].Data with { Spelling = null })));
        else if (Children.Insert(parent, InsertPosition.Last, content, 0, sources) is { } label && node.Kind != NodeKind.Text && SameScope(node.Parent!, newParent))
            Relocation = (node.Label, label);
    }

    public Node Settle()
    {
        Finish();
        return Buffer.Tree.Document;
    }

    public void Finish()
    {
        _childEditor?.Finish();
        _tags.Finish();
        Buffer.Finish();
    }

    private static bool SameScope(Node left, Node right) => left.NamespacesInScope().ToHashSet().SetEquals(right.NamespacesInScope());

    /// <summary>Values may hold prefixed names, so a moved element takes along the prefixes that its new place lacks.</summary>
    private static void KeepInheritedPrefixes(StoredItem element, StoredItem newParent, Fragment content, List<Label> sources)
    {
        var there = new NamespaceScope(newParent.NamespacesInScope());
        var own = content.Nodes.Where(node => node is { Depth: 1, Data.Kind: NodeKind.Namespace }).Select(node => node.Data.Name.Local).ToHashSet();
        foreach (var (prefix, uri) in element.NamespacesInScope())
        {
            if (there[prefix] == uri || own.Contains(prefix))
                continue;
            content.Nodes.Insert(1, (1, NamespaceScope.Declaration(prefix, uri)));
            sources.Insert(1, default);
        }
    }

    private static StoredItem RequireElement(StoredItem target) =>
        target.Kind == NodeKind.Element ? target : throw new ActorXmlException($"Only elements have attributes; this node is of type {target.Kind}.");

    private StoredItem? Current(Node node) => Buffer.Find(((StoredItem)node).Label);

    private int AddAttributes(StoredItem element, Fragment content, Label? after)
    {
        int index = 0;
        for (; index < content.Nodes.Count && content.Nodes[index].Data is { Kind: NodeKind.Attribute } attribute; index++)
        {
            var label = _tags.AddAttribute(RequireElement(element), attribute, after);
            after = after is null ? null : label;
        }

        return index;
    }

    private void SetLeaf(StoredItem leaf, string value)
    {
        if (leaf.Kind == NodeKind.Attribute && Buffer.Format.Doctype.Length > 0)
            value = Buffer.Format.NormalizeAttribute(leaf.Parent!.Name, leaf.Name, value);
        FragmentPlacer.Check(Buffer.Format, _limits, new NodeData(leaf.Kind, leaf.Name, value));
        Buffer.SetValue(leaf, value);
    }
}
