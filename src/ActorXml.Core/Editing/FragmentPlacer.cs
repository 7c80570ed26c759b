using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>
/// Makes new content fit its document: checks it, labels it, declares the namespaces that its names need where it will
/// stand, and gives it the attributes that the DTD supplies, so that it means the same after an export and an import.
/// </summary>
/// <param name="format">The document's format.</param>
/// <param name="limits">Bounds on depth and text.</param>
/// <param name="sources">For a move, the label that each of the fragment's nodes had.</param>
/// <param name="moves">Receives the old and the new label of each moved node.</param>
internal sealed class FragmentPlacer(DocumentFormat format, XmlLimits limits, List<Label>? sources, List<(Label From, Label To)> moves)
{
    public static void Check(DocumentFormat format, XmlLimits limits, in NodeData node)
    {
        CheckLength(limits, node.Value.Length);
        if (node.Kind != NodeKind.Trivia)
            format.CheckWritable(node.Kind, node.Name, node.Value);
    }

    public static void CheckLength(XmlLimits limits, long length)
    {
        if (length > limits.MaxTextLength)
            throw new ActorXmlException($"A value of {length} characters is over the limit of {limits.MaxTextLength} ({nameof(XmlLimits.MaxTextLength)}).");
    }

    public static ActorXmlException Duplicate(QName attribute) => new($"An element cannot have the attribute '{attribute}' twice (XUDY0021).");

    /// <summary>Labels the subtree that starts at an index of the fragment, and moves the index past it.</summary>
    public List<LabelledNode> Place(Fragment fragment, ref int index, Label label, int parentDepth, NamespaceScope scope)
    {
        if (fragment.Nodes[index].Data.Kind.IsInTag())
            throw new ActorXmlException("Attributes must come before any other content that is inserted with them (XUTY0004).");

        var placed = new List<LabelledNode>();
        var open = new Stack<OpenElement>();
        var nodes = fragment.Nodes;
        do
        {
            var (depth, data) = nodes[index];
            while (open.Count > depth)
                open.Pop();
            if (open.TryPeek(out var parent))
                (label, scope) = (parent.Label.Child(parent.Children++), parent.Scope);

            if (data.Kind == NodeKind.Element)
            {
                if (parentDepth + depth >= limits.MaxDepth)
                    throw new ActorXmlException($"The edit would nest elements deeper than the limit of {limits.MaxDepth} ({nameof(XmlLimits.MaxDepth)}).");
                open.Push(new(label, PlaceElement(nodes, ref index, label, scope, placed)));
            }
            else if (data.Kind == NodeKind.Text && depth > 0 && placed[^1] is { Data.Kind: NodeKind.Text } before && before.Label.Up == parent!.Label)
            {
                var joined = new JoinedText(before.Data);
                for (; index < nodes.Count && nodes[index].Depth == depth && nodes[index].Data.Kind == NodeKind.Text; index++)
                {
                    Check(format, limits, nodes[index].Data);
                    joined = new(joined, new(nodes[index].Data));
                }

                CheckLength(limits, joined.Length);
                placed[^1] = before with { Data = joined.Merge() };
            }
            else if (data is { Kind: NodeKind.Text, Value: "" })
            {
                index++;
            }
            else
            {
                Add(placed, label, data, index++);
            }
        }
        while (index < nodes.Count && nodes[index].Depth > 0);
        return placed;
    }

    private NamespaceScope PlaceElement(List<(int Depth, NodeData Data)> nodes, ref int index, Label label, NamespaceScope scope, List<LabelledNode> placed)
    {
        int source = index;
        var (depth, element) = nodes[index++];
        var tag = new List<(NodeData Data, int Source)>();
        for (; index < nodes.Count && nodes[index].Depth > depth && nodes[index].Data.Kind.IsInTag(); index++)
        {
            var node = nodes[index].Data;
            if (node.Kind == NodeKind.Attribute)
                tag.Add((node, index));
            else if (scope[node.Name.Local] != node.Value || sources is not null)
                scope = Declare(tag, scope, NamespaceScope.Declaration(node.Name.Local, node.Value) with { Spelling = node.Spelling }, index);
        }

        var name = scope.Spell(element.Name, NodeKind.Element, mayRebind: IndexOfDeclaration(tag, element.Name.Prefix) < 0);
        var defaults = format.DefaultAttributes(name);
        foreach (var supplied in defaults)
        {
            if (supplied.Kind == NodeKind.Namespace && IndexOfDeclaration(tag, supplied.Name.Local) < 0)
                scope = Declare(tag, scope, supplied, -1);
        }

        if (!scope.Binds(name, NodeKind.Element))
            scope = Declare(tag, scope, NamespaceScope.Declaration(name.Prefix, name.Uri), -1);
        scope = BindAttributes(name, tag, scope);
        foreach (var supplied in defaults)
        {
            if (DefaultAttribute.Resolve(supplied, scope) is not { } attribute)
                continue;
            int place = tag.FindIndex(other => other.Data.Kind == NodeKind.Attribute && other.Data.Name.Matches(attribute.Name));
            if (place < 0)
                tag.Add((attribute, -1));
            else if (tag[place] is var (own, origin) && DefaultAttribute.NeedsPrefixOf(attribute.Name, own.Name, defaults))
                tag[place] = (own with { Name = attribute.Name, Value = format.NormalizeAttribute(name, attribute.Name, own.Value) }, origin);
        }

        Add(placed, label, element with { Name = name }, source);
        var attributeRoot = tag.Count > 0 ? label.Reserved : default;
        for (int i = 0; i < tag.Count; i++)
            Add(placed, attributeRoot.Child(i), tag[i].Data, tag[i].Source);
        return scope;
    }

    private NamespaceScope BindAttributes(QName element, List<(NodeData Data, int Source)> tag, NamespaceScope scope)
    {
        var seen = tag.Count > 1 ? new HashSet<(string, string)>(tag.Count) : null;
        for (int i = 0; i < tag.Count; i++)
        {
            var (node, source) = tag[i];
            if (node.Kind != NodeKind.Attribute)
                continue;
            if (seen?.Add((node.Name.Uri, node.Name.Local)) == false)
                throw Duplicate(node.Name);
            var name = scope.Spell(node.Name, NodeKind.Attribute, mayRebind: false);
            if (Spelling.IsDefaulted(node.Spelling) && !IsSupplied(element, name, node.Value))
                node = node with { Spelling = null };
            tag[i] = (node with { Name = name, Value = format.NormalizeAttribute(element, name, node.Value) }, source);
            if (!scope.Binds(name, NodeKind.Attribute))
                scope = Declare(tag, scope, NamespaceScope.Declaration(name.Prefix, name.Uri), -1);
        }

        return scope;
    }

    private bool IsSupplied(QName element, QName attribute, string value) => format.DefaultAttributes(element).Any(supplied =>
        supplied.Kind == NodeKind.Attribute && supplied.Name.Prefix == attribute.Prefix && supplied.Name.Local == attribute.Local && supplied.Value == value);

    private static int IndexOfDeclaration(List<(NodeData Data, int Source)> tag, string prefix) =>
        tag.FindIndex(own => own.Data.Kind == NodeKind.Namespace && own.Data.Name.Local == prefix);

    private static NamespaceScope Declare(List<(NodeData Data, int Source)> tag, NamespaceScope scope, NodeData declaration, int source)
    {
        if (scope.MayDeclare(declaration.Name.Local) && IndexOfDeclaration(tag, declaration.Name.Local) is >= 0 and var existing)
            tag[existing] = (declaration, source);
        else
            tag.Add((declaration, source));
        return scope.With(declaration.Name.Local, declaration.Value);
    }

    private void Add(List<LabelledNode> placed, Label label, in NodeData data, int source)
    {
        if (sources is null)
            Check(format, limits, data);
        else if (source >= 0 && data.Kind != NodeKind.Namespace)
            moves.Add((sources[source], label));
        placed.Add(new(label, data));
    }

    private sealed record OpenElement(Label Label, NamespaceScope Scope)
    {
        public int Children { get; set; }
    }
}
