using System.Runtime.InteropServices;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>Edits within the start tags of existing elements: names, attributes and namespace declarations.</summary>
internal sealed class TagEditor(EditBuffer buffer, XmlLimits limits)
{
    private List<(Label Element, QName Attribute)>? _maybeTwice;
    private List<Label>? _maybeLackingDefaults;

    public NamespaceScope ScopeAt(in Place element)
    {
        buffer.ReadScope(element);
        return new(buffer.Tree.Reader.NamespacesInScope(element.Label, element.Path));
    }

    public List<Place> AttributesNamed(Label element, QName name)
    {
        var found = new List<Node>(1);
        buffer.Tree.Find(element)?.Select(Axis.Attribute, new NodeTest(NodeKind.Attribute, name.Uri, name.Local), found);
        return found.ConvertAll(attribute => ((StoredItem)attribute).Place);
    }

    /// <summary>Adds an attribute after another, or as the last.</summary>
    public Label AddAttribute(in Place element, NodeData attribute, Label? after = null)
    {
        var name = Bind(element, attribute.Name, NodeKind.Attribute);
        attribute = attribute with { Name = name, Value = buffer.Format.NormalizeAttribute(element.Name, name, attribute.Value) };
        FragmentPlacer.Check(buffer.Format, limits, attribute);
        MakeWayFor(element.Label, name);
        return AddToTag(element, attribute, after);
    }

    public void DeleteAttribute(in Place attribute)
    {
        buffer.Delete(attribute);
        RestoreDefaultsLater(attribute.Label.Parent, attribute.Path.Parent!.Name);
    }

    public void RenameAttribute(in Place attribute, QName name)
    {
        var element = buffer.Find(attribute.Label.Parent)!.Value;
        name = Bind(element, name, NodeKind.Attribute);
        FragmentPlacer.Check(buffer.Format, limits, attribute.Data with { Name = name });
        if (!name.Matches(attribute.Name))
            MakeWayFor(element.Label, name);
        Respell(attribute);
        buffer.Rename(buffer.Find(attribute.Label)!.Value, name);
        Respell(buffer.Find(attribute.Label)!.Value);
        RestoreDefaultsLater(element.Label, element.Name);
    }

    public void RenameElement(in Place element, QName name)
    {
        name = Bind(element, name, NodeKind.Element);
        FragmentPlacer.Check(buffer.Format, limits, new(NodeKind.Element, name, ""));
        buffer.Rename(buffer.Find(element.Label)!.Value, name);
        if (buffer.Format.Doctype.Length == 0)
            return;

        // What the DTD said of the old name no longer holds.
        buffer.Read(AccessKind.ReadSubtree, element.Label);
        foreach (var node in buffer.Tree.Reader.Tag(element.Label))
        {
            if (node.Kind == NodeKind.Attribute && Spelling.IsDefaulted(node.Spelling))
                buffer.Delete(node);
            else
                Respell(node);
        }

        RestoreDefaultsLater(element.Label, name);
    }

    public void SetNamespace(in Place element, string prefix, string? uri)
    {
        if (uri is null && Declaration(element.Label, prefix) is { } own)
            buffer.Delete(own);
        buffer.Rewrite(element.Label);
        if (uri is not null)
            Declare(element, prefix, uri);

        uri = ScopeAt(element)[prefix];
        var users = new List<Place>();
        int shadowedFrom = int.MaxValue;
        for (var walker = new NodeWalker(buffer.Tree.Version, element.Label, element.Path); walker.Read();)
        {
            if (walker.Depth <= shadowedFrom)
                shadowedFrom = walker is { Kind: NodeKind.Element, Depth: > 0 } && Declaration(walker.Place.Label, prefix) is not null ? walker.Depth : int.MaxValue;
            bool uses = walker.Name.Prefix == prefix && (walker.Kind == NodeKind.Element || (walker.Kind == NodeKind.Attribute && prefix.Length > 0));
            if (uses && walker.Depth < shadowedFrom && walker.Name.Uri != uri)
                users.Add(walker.Place);
        }

        if (users.Count > 0 && prefix.Length > 0 && uri.Length == 0)
            throw new ActorXmlException($"The declaration of the prefix '{prefix}' cannot be removed, because '{users[0].Name}' uses it.");
        foreach (var user in users)
        {
            if (user.Kind == NodeKind.Attribute)
                MakeWayFor(user.Label.Parent, user.Name with { Uri = uri });
            buffer.Rename(user, user.Name with { Uri = uri });
        }
    }

    /// <summary>Runs the checks that had to wait for the operation's other edits.</summary>
    public void Finish()
    {
        foreach (var (element, attribute) in CollectionsMarshal.AsSpan(_maybeTwice))
        {
            if (AttributesNamed(element, attribute).Count > 1)
                throw FragmentPlacer.Duplicate(attribute);
        }

        foreach (var label in CollectionsMarshal.AsSpan(_maybeLackingDefaults))
        {
            if (buffer.Find(label) is { } element)
                RestoreDefaults(element);
        }

        (_maybeTwice, _maybeLackingDefaults) = (null, null);
    }

    private void RestoreDefaults(in Place element)
    {
        var defaults = buffer.Format.DefaultAttributes(element.Name);
        foreach (var supplied in defaults)
        {
            string prefix = supplied.Name.Local;
            if (supplied.Kind == NodeKind.Namespace && Declaration(element.Label, prefix) is null && ScopeAt(element)[prefix] is var current && current != supplied.Value)
                Declare(element, prefix, prefix.Length > 0 && current.Length == 0 ? supplied.Value : current);
        }

        foreach (var supplied in defaults)
        {
            if (DefaultAttribute.Resolve(supplied, ScopeAt(element)) is { } attribute && AttributesNamed(element.Label, attribute.Name).Count == 0)
                AddToTag(element, attribute, null);
        }
    }

    private void RestoreDefaultsLater(Label element, QName name)
    {
        if (buffer.Format.DefaultAttributes(name).Count > 0)
            (_maybeLackingDefaults ??= []).Add(element);
    }

    /// <summary>After a rename, the DTD may normalise the value differently, or no longer supply it.</summary>
    private void Respell(in Place node)
    {
        string value = node.Kind == NodeKind.Attribute ? buffer.Format.NormalizeAttribute(node.Path.Parent!.Name, node.Name, node.Value) : node.Value;
        if (value != node.Value || Spelling.IsDefaulted(node.Spelling))
            buffer.SetValue(node, value, Spelling.AfterValueChange(node.Kind, node.Spelling));
    }

    private void MakeWayFor(Label element, QName attribute)
    {
        foreach (var existing in AttributesNamed(element, attribute))
        {
            if (Spelling.IsDefaulted(existing.Spelling))
                buffer.Delete(existing);
            else
                (_maybeTwice ??= []).Add((element, attribute));
        }
    }

    private Label AddToTag(in Place element, NodeData node, Label? after)
    {
        var tag = buffer.Tree.Reader.Tag(element.Label);
        int next = after is { } left ? tag.FindIndex(other => other.Label > left) : -1;
        var label = buffer.Labels.Allocate(element.Label.Reserved, after ?? (tag.Count > 0 ? tag[^1].Label : null), next >= 0 ? tag[next].Label : null);
        buffer.WriteEndOfTag(element.Label);
        buffer.Insert(element, [new(label, node)]);
        return label;
    }

    /// <summary>Chooses the name's prefix and declares it if need be, without changing what any other name means.</summary>
    private QName Bind(in Place element, QName name, NodeKind kind)
    {
        var scope = ScopeAt(element);
        name = scope.Spell(name, kind, mayRebind: false);
        if (scope.Binds(name, kind))
            return name;
        Declare(element, name.Prefix, name.Uri);
        foreach (var child in name.Prefix.Length == 0 ? buffer.Tree.Reader.Children(element.Label) : [])
        {
            if (child.Kind == NodeKind.Element && Declaration(child.Label, "") is null)
                Declare(child, "", scope[""]);
        }

        return name;
    }

    private void Declare(in Place element, string prefix, string uri)
    {
        var declaration = NamespaceScope.Declaration(prefix, uri);
        FragmentPlacer.Check(buffer.Format, limits, declaration);
        buffer.Rewrite(element.Label);
        if (Declaration(element.Label, prefix) is { } own)
            buffer.SetValue(own, uri, Spelling.AfterValueChange(own.Kind, own.Spelling));
        else
            AddToTag(element, declaration, null);
    }

    private Place? Declaration(Label element, string prefix) =>
        buffer.Tree.Reader.Tag(element).Where(node => node.Kind == NodeKind.Namespace && node.Name.Local == prefix).Cast<Place?>().FirstOrDefault();
}
