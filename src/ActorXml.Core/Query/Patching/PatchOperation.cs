using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>Carries out one add, replace or remove, and refuses it under the RFC's error names.</summary>
internal sealed class PatchOperation(PatchDirective directive, INodeEditor editor)
{
    private const string NamespaceType = "namespace::";
    private const string BadDirective = "invalid-patch-directive";
    private const string BadAttribute = "invalid-attribute-value";
    private const string BadNodeTypes = "invalid-node-types";
    private const string BadRoot = "invalid-root-element-operation";

    public void Apply(Node document, QueryContext context)
    {
        switch (directive.Verb)
        {
            case "add":
                directive.AllowOnly("sel", "pos", "type");
                if (directive["type"] is { } type)
                    AddToTag(directive.Locate(document, context), type);
                else
                    AddNodes(directive.Locate(document, context));
                break;
            case "replace":
                directive.AllowOnly("sel");
                Replace(directive.Locate(document, context));
                break;
            case "remove":
                directive.AllowOnly("sel", "ws");
                Remove(directive.Locate(document, context));
                break;
            default:
                throw directive.Error(BadDirective, "The operations are add, replace and remove, in the namespace of the patch's root element.");
        }
    }

    private void AddNodes(Node target)
    {
        var position = directive["pos"] switch
        {
            null => InsertPosition.Last,
            "prepend" => InsertPosition.First,
            "before" => InsertPosition.Before,
            "after" => InsertPosition.After,
            var other => throw directive.Error(BadAttribute, $"'pos' is before, after or prepend, not '{other}'."),
        };
        var parent = position is InsertPosition.First or InsertPosition.Last ? target : target.Parent;
        if (parent is null || !parent.Kind.HasChildren() || target.Kind.IsInTag())
            throw directive.Error(BadNodeTypes, "Nodes cannot be added at the selected node.");

        var content = directive.Content(parent);
        if (parent.Kind == NodeKind.Document && WithoutSpace(content).Nodes.Exists(node => node.Data.Kind is NodeKind.Element or NodeKind.Text))
            throw directive.Error(BadRoot, "Only comments and processing instructions can stand beside the root element.");
        editor.Insert(target, position, content);
    }

    private void AddToTag(Node element, string type)
    {
        if (directive["pos"] is not null)
            throw directive.Error(BadDirective, "'pos' cannot be used with 'type'.");
        if (element.Kind != NodeKind.Element)
            throw directive.Error(BadNodeTypes, "Only an element can be given an attribute or a namespace.");

        if (type.StartsWith('@'))
        {
            var name = PatchDirective.WithPrefixOf(element, directive.AttributeName(type[1..]), NodeKind.Attribute);
            if (First(element, Axis.Attribute, new NodeTest(NodeKind.Attribute, name.Uri, name.Local))?.Read() is { } existing && existing.Read() && !Spelling.IsDefaulted(existing.Spelling))
                throw directive.Error(BadDirective, $"The element has the attribute '{name}' already. Use replace.");
            editor.Insert(element, InsertPosition.Last, Fragment.Of(new NodeData(NodeKind.Attribute, name, directive.Text)));
            return;
        }

        string prefix = type.StartsWith(NamespaceType, StringComparison.Ordinal) ? type[NamespaceType.Length..] : "";
        if (!Lexical.IsNCName(prefix))
            throw directive.Error(BadAttribute, $"'type' is @name or namespace::prefix, not '{type}'.");
        if (Declares(element, prefix))
            throw directive.Error(BadDirective, $"The element declares the prefix '{prefix}' already. Use replace.");
        SetNamespace(element, prefix);
    }

    private void Replace(Node target)
    {
        switch (target.Kind)
        {
            case NodeKind.Namespace:
                SetNamespace(DeclaringElement(target), target.Name.Local);
                break;
            case NodeKind.Attribute or NodeKind.Text:
                editor.SetValue(target, directive.Text);
                break;
            case NodeKind.Document:
                throw directive.Error(BadRoot, "The document node cannot be replaced. Select its root element.");
            default:
                var content = WithoutSpace(directive.Content(target.Parent!));
                if (content.Nodes.Count(node => node.Depth == 0) != 1 || content.Nodes[0].Data.Kind != target.Kind)
                    throw directive.Error(BadNodeTypes, "A node can only be replaced by one node of its own kind.");
                editor.Replace(target, content);
                break;
        }
    }

    private void Remove(Node target)
    {
        string? space = directive["ws"];
        if (space is not (null or "before" or "after" or "both"))
            throw directive.Error(BadAttribute, $"'ws' is before, after or both, not '{space}'.");
        if (!directive.IsEmpty)
            throw directive.Error("invalid-diff-format", "This operation takes no content.");
        if (space is not null && target.Kind is NodeKind.Attribute or NodeKind.Namespace or NodeKind.Text)
            throw directive.Error(BadDirective, "'ws' is only for elements, comments and processing instructions.");
        if (target is { Kind: NodeKind.Document } or { Kind: NodeKind.Element, Parent.Kind: NodeKind.Document })
            throw directive.Error(BadRoot, "The root element cannot be removed.");

        if (target.Kind == NodeKind.Namespace)
        {
            var element = DeclaringElement(target);
            if (target.Name.Local.Length > 0 && IsInUse(element, target.Name.Local))
                throw directive.Error(BadDirective, $"The prefix '{target.Name.Local}' is in use.");
            editor.SetNamespace(element, target.Name.Local, null);
            return;
        }

        if (space is "before" or "both")
            RemoveSpace(target, Axis.PrecedingSibling, "before");
        if (space is "after" or "both")
            RemoveSpace(target, Axis.FollowingSibling, "after");
        editor.Delete(target);
    }

    private void RemoveSpace(Node target, Axis side, string where) => editor.Delete(
        First(target, side, NodeTest.Any) is { Kind: NodeKind.Text } text && XmlChars.IsWhiteSpace(text.StringValue)
            ? text
            : throw directive.Error("invalid-whitespace-directive", $"There is no white space {where} the node."));

    private void SetNamespace(Node element, string prefix)
    {
        if (NodeRules.OfBinding(prefix, directive.Text) is { } fault)
            throw directive.Error(prefix is "xml" or "xmlns" ? "invalid-namespace-prefix" : "invalid-namespace-uri", $"The declaration is not allowed: {fault}.");
        editor.SetNamespace(element, prefix, directive.Text);
    }

    /// <summary>A selector finds the namespaces that an element inherits too, but only a declaration can be changed.</summary>
    private Node DeclaringElement(Node binding) =>
        Declares(binding.Parent!, binding.Name.Local) ? binding.Parent! : throw directive.Error("unlocated-node", $"The element does not itself declare the prefix '{binding.Name.Local}'.");

    private static bool Declares(Node element, string prefix)
    {
        var stream = element.Read();
        for (stream.Read(); stream.Read() && stream.Kind.IsInTag();)
        {
            if (stream.Kind == NodeKind.Namespace && stream.Name.Local == prefix)
                return true;
        }

        return false;
    }

    /// <summary>Whether a name relies on the element's declaration of the prefix, and not on one further down.</summary>
    private static bool IsInUse(Node element, string prefix)
    {
        int redeclaredAt = int.MaxValue;
        bool tagUsesIt = false;
        for (var stream = element.Read(); stream.Read();)
        {
            if (stream.Kind == NodeKind.Element && tagUsesIt)
                break;
            if (stream.Kind == NodeKind.Element && stream.Depth <= redeclaredAt)
                redeclaredAt = int.MaxValue;
            if (stream is { Kind: NodeKind.Namespace, Depth: > 1 } && stream.Name.Local == prefix)
                redeclaredAt = Math.Min(redeclaredAt, stream.Depth - 1);
            tagUsesIt = redeclaredAt == int.MaxValue && (tagUsesIt || stream.Name.Prefix == prefix);
        }

        return tagUsesIt;
    }

    /// <summary>Drops the white space that only lays out the patch.</summary>
    private static Fragment WithoutSpace(Fragment content)
    {
        content.Nodes.RemoveAll(node => node is { Depth: 0, Data.Kind: NodeKind.Text } && XmlChars.IsWhiteSpace(node.Data.Value));
        return content;
    }

    private static Node? First(Node from, Axis axis, NodeTest test)
    {
        List<Node> found = [];
        from.Select(axis, test, found, 1);
        return found.FirstOrDefault();
    }
}
