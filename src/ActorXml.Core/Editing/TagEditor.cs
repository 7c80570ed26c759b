using System.Runtime.InteropServices;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>Edits within the start tags of existing elements: names, attributes and namespace declarations.</summary>
internal sealed class TagEditor(EditBuffer buffer, XmlLimits limits)
{
    private List<(Label Element, QName Attribute)>? _maybeTwice;
    private List<Label>? _maybeLackingDefaults;

    // The scope that was last asked for. Every edit of a declaration must renew it or forget it.
    private (Label Element, NamespaceScope Scope)? _latest;

    public NamespaceScope ScopeAt(StoredItem element)
    {
        if (_latest?.Element != element.Label)
            _latest = (element.Label, new(buffer.Current(element).NamespacesInScope()));
        return _latest!.Value.Scope;
    }

    public List<StoredItem> AttributesNamed(Label element, QName name)
    {
        var found = new List<Node>(1);
        buffer.Find(element)?.Select(Axis.Attribute, new NodeTest(NodeKind.Attribute, name.Uri, name.Local), found);
        return found.ConvertAll(attribute => (StoredItem)attribute);
    }

    /// <summary>Adds an attribute after another, or as the last.</summary>
    public Label AddAttribute(StoredItem element, NodeData attribute, Label? after = null)
    {
        var name = Bind(element, attribute.Name, NodeKind.Attribute);
        attribute = attribute with { Name = name, Value = buffer.Format.NormalizeAttribute(element.Name, name, attribute.Value) };

        // A default that is moved here is written from now on.
        if (Spelling.IsDefaulted(attribute.Spelling))
            attribute = attribute with { Spelling = null };
        FragmentPlacer.Check(buffer.Format, limits, attribute);
        MakeWayFor(element.Label, name);
        return buffer.AddToTag(element, attribute, after);
    }

    public void DeleteAttribute(StoredItem attribute)
    {
        buffer.Delete(attribute);
        if (buffer.Format.Doctype.Length > 0)
            RestoreDefaultsLater(attribute.Label.Parent, attribute.Parent!.Name);
    }

    public void RenameAttribute(StoredItem attribute, QName name)
    {
        var element = buffer.Find(attribute.Label.Parent)!;
        name = Bind(element, name, NodeKind.Attribute);
        FragmentPlacer.Check(buffer.Format, limits, attribute.Data with { Name = name });
        if (!name.Matches(attribute.Name))
            MakeWayFor(element.Label, name);
        Respell(attribute);
        buffer.Rename(buffer.Find(attribute.Label)!, name);
        Respell(buffer.Find(attribute.Label)!);
        RestoreDefaultsLater(element.Label, element.Name);
    }

    public void RenameElement(StoredItem element, QName name)
    {
        name = Bind(element, name, NodeKind.Element);
        FragmentPlacer.Check(buffer.Format, limits, new(NodeKind.Element, name, ""));
        buffer.Rename(buffer.Find(element.Label)!, name);
        if (buffer.Format.Doctype.Length == 0)
            return;

        // What the DTD said of the old name no longer holds.
        foreach (var node in buffer.Current(element).Tag())
        {
            if (node.Kind == NodeKind.Attribute && IsDefaulted(node))
                buffer.Delete(node);
            else
                Respell(node);
        }

        RestoreDefaultsLater(element.Label, name);
    }

    public void SetNamespace(StoredItem element, string prefix, string? uri)
    {
        if (uri is null && Declaration(element.Label, prefix) is { } own)
        {
            buffer.Delete(own);
            _latest = null;
            RestoreDefaultsLater(element.Label, element.Name);
        }

        buffer.Rewrite(element.Label);
        if (uri is not null)
            Declare(element, prefix, uri);

        uri = ScopeAt(element)[prefix];
        var users = new List<(Label Label, NodeKind Kind, QName Name)>();
        int shadowedFrom = int.MaxValue;
        for (var walker = buffer.Current(element).Walk(); walker.Read();)
        {
            if (walker.Depth <= shadowedFrom)
                shadowedFrom = walker is { Kind: NodeKind.Element, Depth: > 0 } && Declaration(walker.Place.Label, prefix) is not null ? walker.Depth : int.MaxValue;
            bool uses = walker.Name.Prefix == prefix && (walker.Kind == NodeKind.Element || (walker.Kind == NodeKind.Attribute && prefix.Length > 0));
            if (uses && walker.Depth < shadowedFrom && walker.Name.Uri != uri)
                users.Add((walker.Place.Label, walker.Kind, walker.Name));
        }

        if (users.Count > 0 && prefix.Length > 0 && uri.Length == 0)
            throw new ActorXmlException($"The declaration of the prefix '{prefix}' cannot be removed, because '{users[0].Name}' uses it.");
        foreach (var user in users)
        {
            if (user.Kind == NodeKind.Attribute)
            {
                MakeWayFor(user.Label.Parent, user.Name with { Uri = uri });

                // Taking back a rename does not restore a spelling, so a default becomes a written attribute by an edit of its own.
                Respell(buffer.Find(user.Label)!);
            }

            buffer.Rename(buffer.Find(user.Label)!, user.Name with { Uri = uri });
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

    private void RestoreDefaults(StoredItem element)
    {
        var defaults = buffer.Format.DefaultAttributes(element.Name);
        foreach (var supplied in defaults)
        {
            if (supplied.Kind == NodeKind.Namespace && Declaration(element.Label, supplied.Name.Local) is null)
                RestoreDeclaration(element, supplied);
        }

        foreach (var supplied in defaults)
        {
            if (DefaultAttribute.Resolve(supplied, ScopeAt(element)) is not { } attribute)
                continue;
            if (AttributesNamed(element.Label, attribute.Name) is not [var own, ..])
            {
                buffer.AddToTag(element, attribute, null);
            }
            else if (DefaultAttribute.NeedsPrefixOf(attribute.Name, own.Name, defaults))
            {
                buffer.Rename(own, attribute.Name);
                Respell(buffer.Find(own.Label)!);
            }
        }
    }

    /// <summary>A prefix that is in scope keeps its meaning. Even if that is the default's, an import would give the element a declaration.</summary>
    private void RestoreDeclaration(StoredItem element, NodeData supplied)
    {
        string prefix = supplied.Name.Local, current = ScopeAt(element)[prefix];
        if (current != supplied.Value)
        {
            Declare(element, prefix, prefix.Length > 0 && current.Length == 0 ? supplied.Value : current);
            return;
        }

        buffer.Rewrite(element.Label);
        buffer.AddToTag(element, supplied, null);
        _latest = null;
    }

    private void RestoreDefaultsLater(Label element, QName name)
    {
        if (buffer.Format.DefaultAttributes(name).Count > 0)
            (_maybeLackingDefaults ??= []).Add(element);
    }

    /// <summary>After a rename, the DTD may normalise the value differently, or no longer supply it.</summary>
    private void Respell(StoredItem node)
    {
        string value = node.Kind == NodeKind.Attribute ? buffer.Format.NormalizeAttribute(node.Parent!.Name, node.Name, node.StringValue) : node.StringValue;
        if (value != node.StringValue || IsDefaulted(node))
            buffer.SetValue(node, value);
    }

    private static bool IsDefaulted(StoredItem node) => Spelling.IsDefaulted(node.Data.Spelling);

    private void MakeWayFor(Label element, QName attribute)
    {
        foreach (var existing in AttributesNamed(element, attribute))
        {
            if (IsDefaulted(existing))
            {
                buffer.Delete(existing);
                (_maybeLackingDefaults ??= []).Add(element);
            }
            else
            {
                (_maybeTwice ??= []).Add((element, attribute));
            }
        }
    }

    /// <summary>Chooses the name's prefix and declares it if need be, without changing what any other name means.</summary>
    private QName Bind(StoredItem element, QName name, NodeKind kind)
    {
        var scope = ScopeAt(element);
        name = scope.Spell(name, kind, mayRebind: false);
        if (scope.Binds(name, kind))
            return name;
        Declare(element, name.Prefix, name.Uri);
        foreach (var child in name.Prefix.Length == 0 ? buffer.ChildrenToEdit(buffer.Current(element)) : [])
        {
            if (child.Kind == NodeKind.Element && Declaration(child.Label, "") is null)
                Declare(child, "", scope[""]);
        }

        return name;
    }

    private void Declare(StoredItem element, string prefix, string uri)
    {
        var declaration = NamespaceScope.Declaration(prefix, uri);
        FragmentPlacer.Check(buffer.Format, limits, declaration);
        buffer.Rewrite(element.Label);
        var scope = ScopeAt(element);
        if (scope.MayDeclare(prefix) && Declaration(element.Label, prefix) is { } own)
            buffer.SetValue(own, uri);
        else
            buffer.AddToTag(element, declaration, null);
        _latest = (element.Label, scope.With(prefix, uri));
    }

    private StoredItem? Declaration(Label element, string prefix) => buffer.Find(element)!.Declarations().Find(declaration => declaration.Name.Local == prefix);
}
