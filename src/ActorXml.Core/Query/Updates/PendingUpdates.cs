using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>The changes of one statement. They are gathered while it runs, checked against each other, and only then made.</summary>
internal sealed class PendingUpdates(Run run)
{
    /// <summary>A change with its target, and the edit, the accesses and the claims that it will become.</summary>
    private const int BytesPerPrimitive = 1024;

    private readonly OrderedDictionary<(PrimitiveKind Kind, Node Target), Primitive> _primitives = [];
    private QueryMemory.Holding _holding;

    public IEnumerable<Primitive> Primitives => _primitives.Values;

    /// <summary>Inserts at one place become one, so that their nodes keep the order of the statement.</summary>
    public void Add(Primitive primitive)
    {
        bool isNew = _primitives.TryAdd((primitive.Kind, primitive.Target), primitive);
        _holding.Add((isNew ? BytesPerPrimitive : 0) + (primitive.Value is { } value ? Footprints.OfText(value.Length) : 0));
        _holding.Adopt(primitive.Content?.Footprint ?? 0);
        if (isNew || primitive.Kind == PrimitiveKind.Delete)
            return;
        if (!primitive.IsInsert)
        {
            throw primitive.Kind switch
            {
                PrimitiveKind.Rename => Error(primitive, "XUDY0015", "The statement renames a node twice."),
                PrimitiveKind.ReplaceNode => Error(primitive, "XUDY0016", "The statement replaces a node twice."),
                _ => Error(primitive, "XUDY0017", "The statement replaces the value of a node twice."),
            };
        }

        _primitives[(primitive.Kind, primitive.Target)].Content!.Nodes.AddRange(primitive.Content!.Nodes);
    }

    /// <summary>Gives the number of nodes that changed. Changes to nodes that the query made itself are lost with them, and do not count.</summary>
    public int Apply()
    {
        CheckNames();
        int changed = 0;
        long mark = run.Budget.Loose;
        foreach (var primitive in Primitives.OrderBy(primitive => primitive.Stage))
        {
            run.Poll();
            if (primitive.Target.Editor is { } editor)
            {
                if (!IsGoneWithContent(primitive))
                    primitive.Apply(editor);
                run.Budget.ReleaseTo(mark);
                changed += primitive.NodesChanged;
            }
            else if (primitive.Target is not MemoryNode)
                throw Error(primitive, "XUDY0014", "This document is open for reading only.");
        }

        _holding.Drop();
        return changed;
    }

    public QueryException Error(Primitive primitive, string code, string reason) => run.At(primitive.Offset).Error(code, reason);

    /// <summary>Looks only at the names that the statement brings, so that it locks no other attribute.</summary>
    private void CheckNames()
    {
        var prefixes = new Dictionary<(Node Element, string Prefix), string>();
        var attributes = new HashSet<(Node Element, string Uri, string Local)>();
        foreach (var primitive in Primitives)
        {
            foreach (var (element, name, isAttribute) in NewNames(primitive))
            {
                if (name.Uri.Length > 0 && (name.Prefix.Length > 0 || !isAttribute))
                {
                    if (element.NamespacesInScope().GetValueOrDefault(name.Prefix, name.Uri) != name.Uri)
                        throw Error(primitive, "XUDY0023", $"The name '{name}' needs its prefix for '{name.Uri}', but the element binds it to another namespace.");
                    if (!prefixes.TryAdd((element, name.Prefix), name.Uri) && prefixes[(element, name.Prefix)] != name.Uri)
                        throw Error(primitive, "XUDY0024", $"The statement binds the prefix '{name.Prefix}' to two namespaces on one element.");
                }

                if (isAttribute && !IsRemoved(element) && (!attributes.Add((element, name.Uri, name.Local)) || KeepsAttribute(element, name)))
                    throw Error(primitive, "XUDY0021", $"An element would have the attribute '{name}' twice.");
            }
        }
    }

    private IEnumerable<(Node Element, QName Name, bool IsAttribute)> NewNames(Primitive primitive) => (primitive.Kind, primitive.Target) switch
    {
        (PrimitiveKind.InsertAttributes, var element) => primitive.Content!.Nodes.Select(node => (element, node.Data.Name, true)),
        (PrimitiveKind.ReplaceNode, { Kind: NodeKind.Attribute, Parent: { } element }) => primitive.Content!.Nodes.Select(node => (element, node.Data.Name, true)),
        (PrimitiveKind.Rename, { Kind: NodeKind.Attribute, Parent: { } element }) when !IsRemoved(primitive.Target) => [(element, primitive.Name!, true)],
        (PrimitiveKind.Rename, { Kind: NodeKind.Element }) => [(primitive.Target, primitive.Name!, false)],
        _ => [],
    };

    private bool KeepsAttribute(Node element, QName name)
    {
        List<Node> found = [];
        element.Select(Axis.Attribute, new NodeTest(NodeKind.Attribute, name.Uri, name.Local), found, 1);
        return found is [var attribute] && !IsRemoved(attribute) && !_primitives.ContainsKey((PrimitiveKind.Rename, attribute));
    }

    /// <summary>An editor may keep an element's old text node for its new content, which deleting the old text must then spare.</summary>
    private bool IsGoneWithContent(Primitive primitive) =>
        primitive is { Stage: PrimitiveKind.Delete, Target: { Kind: NodeKind.Text, Parent: { } parent } } && _primitives.ContainsKey((PrimitiveKind.ReplaceContent, parent));

    private bool IsRemoved(Node node) => _primitives.ContainsKey((PrimitiveKind.Delete, node)) || _primitives.ContainsKey((PrimitiveKind.ReplaceNode, node));
}
