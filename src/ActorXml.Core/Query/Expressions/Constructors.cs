using System.Text;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>The name of a new or renamed node, written out or computed.</summary>
internal sealed class NodeName(QName? written, Expr? computed, NameScope scope)
{
    public Needs Needs => Needs.Of(computed);

    public QName Evaluate(Run run, in Focus focus, NodeKind kind, int offset)
    {
        var item = computed?.Atomic(run, focus) ?? default;
        run.At(offset);
        var name = written ?? scope.Resolve(run, item, kind == NodeKind.Element, kind == NodeKind.ProcessingInstruction ? "XQDY0041" : "XQDY0074");
        if (kind == NodeKind.ProcessingInstruction && (name.Prefix.Length > 0 || name.Uri.Length > 0))
            throw run.Error("XQDY0041", "The name of a processing instruction cannot have a namespace.");
        if (kind == NodeKind.ProcessingInstruction && name.Local.Equals("xml", StringComparison.OrdinalIgnoreCase))
            throw run.Error("XQDY0064", "A processing instruction cannot be named 'xml'.");
        if (name is { Prefix: "", Uri: QName.XmlUri } && kind == NodeKind.Attribute)
            return name with { Prefix = "xml" };
        if (name.Prefix == "xmlns" || name.Uri == QName.XmlnsUri || (name.Prefix == "xml") != (name.Uri == QName.XmlUri) || (kind == NodeKind.Attribute && name is { Local: "xmlns", Uri: "" }))
            throw run.Error(kind == NodeKind.Attribute ? "XQDY0044" : "XQDY0096", $"The name '{name}' is reserved for namespaces.");
        return name;
    }
}

/// <summary>Makes an element or a document. Constructors inside it build in its tree, so their nodes are never copied.</summary>
/// <remarks>The enclosing declarations are those of the constructors around it, innermost first. In a tree of its own, it must repeat them.</remarks>
internal sealed class ParentConstructor(int offset, NodeName? name, NamespaceSyntax[] declarations, NamespaceSyntax[] enclosing, Expr[] content)
    : Expr(offset, Needs.Of(content) | (name?.Needs ?? default) | Need.Fresh, Yields.Nodes)
{
    public override Sequence Evaluate(Run run, in Focus focus)
    {
        var tree = new TreeBuilder();
        Build(run, focus, tree, enclosing);
        return Item.Of(tree.Finish()!);
    }

    public override void Write(Run run, in Focus focus, TreeBuilder tree, ref bool afterAtomic)
    {
        if (name is null)
            base.Write(run, focus, tree, ref afterAtomic);
        else
            Build(run, focus, tree, []);
        afterAtomic = false;
    }

    private void Build(Run run, in Focus focus, TreeBuilder tree, NamespaceSyntax[] inherited)
    {
        var element = name?.Evaluate(run, focus, NodeKind.Element, Offset);
        if (element is null)
            tree.OpenDocument();
        else
            tree.OpenElement(element);
        foreach (var declaration in declarations)
            tree.Add(NodeKind.Namespace, new QName(declaration.Prefix), declaration.Uri);
        foreach (var declaration in inherited)
        {
            if (element is not null && declaration.Prefix != element.Prefix)
                tree.Add(NodeKind.Namespace, new QName(declaration.Prefix), declaration.Uri);
        }

        foreach (var part in content)
        {
            bool afterAtomic = false;
            long mark = run.Budget.Loose;
            part.Write(run, focus, tree, ref afterAtomic);
            run.Budget.ReleaseTo(mark);
        }

        tree.Close();
    }
}

/// <summary>Makes an attribute, a text node, a comment or a processing instruction.</summary>
internal sealed class LeafConstructor(int offset, NodeKind kind, NodeName? name, Expr[] parts)
    : Expr(offset, Needs.Of(parts) | (name?.Needs ?? default) | Need.Fresh, Yields.Nodes)
{
    /// <summary>The items' text, with a space between them.</summary>
    public static string Join(Run run, in Sequence items)
    {
        if (items.Count <= 1)
            return items.First.StringValue;
        var text = new StringBuilder();
        for (int i = 0; i < items.Count; i++)
        {
            run.Poll();
            run.CheckLength(text.Append(i > 0 ? " " : "").Append(items[i].StringValue).Length);
        }

        return text.ToString();
    }

    /// <summary>The value as a node of this kind holds it, if it can.</summary>
    public static string CheckValue(NodeKind kind, string value) => kind switch
    {
        NodeKind.Comment when value.Contains("--", StringComparison.Ordinal) || value.EndsWith('-') =>
            throw new QueryException("XQDY0072", "A comment cannot contain '--' or end with '-'."),
        NodeKind.ProcessingInstruction when value.Contains("?>", StringComparison.Ordinal) =>
            throw new QueryException("XQDY0026", "A processing instruction cannot contain '?>'."),
        NodeKind.ProcessingInstruction => value.TrimStart(Lexical.Spaces),
        _ => value,
    };

    public override Sequence Evaluate(Run run, in Focus focus) =>
        Make(run, focus) is var (made, value) ? Item.Of(MemoryTree.Leaf(kind, made, value)) : Sequence.Empty;

    public override void Write(Run run, in Focus focus, TreeBuilder tree, ref bool afterAtomic)
    {
        if (Make(run, focus) is not var (made, value))
            return;
        tree.Add(kind, made, value);
        afterAtomic = false;
    }

    private (QName Name, string Value)? Make(Run run, in Focus focus)
    {
        var made = name?.Evaluate(run, focus, kind, Offset) ?? QName.None;
        string value = "";
        foreach (var part in parts)
        {
            var items = part.Evaluate(run, focus);
            if (items.IsEmpty && kind == NodeKind.Text)
                return null;
            string more = Join(run.At(Offset), items);
            run.CheckLength((long)value.Length + more.Length);
            value += more;
        }

        return (made, made is { Uri: QName.XmlUri, Local: "id" } ? string.Join(' ', CodePoints.Words(value)) : CheckValue(kind, value));
    }
}
