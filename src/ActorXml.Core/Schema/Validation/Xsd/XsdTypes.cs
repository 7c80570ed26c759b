using System.Xml;
using System.Xml.Schema;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>What the schema makes of one element in its place.</summary>
/// <param name="Declaration">Null under a wildcard that found none.</param>
/// <param name="Type">With xsi:type applied. Null if the element is not validated, or not allowed where it is.</param>
internal sealed record XsdTyping(XmlSchemaElement? Declaration, XmlSchemaType? Type)
{
    /// <summary>An ancestor below which declarations cannot be told from names, so that only its subtree can be checked.</summary>
    public Label? OpaqueFrom { get; init; }

    /// <summary>The outermost of the element and its ancestors that has identity constraints.</summary>
    public Label? ConstrainedFrom { get; init; }

    /// <summary>Whether the element needs a declaration and has none.</summary>
    public bool IsUndeclared { get; init; }
}

/// <summary>Finds an element's declaration and type from the names and xsi:type attributes on the way down to it.</summary>
internal sealed class XsdTypes(XsdGrammar grammar, CheckedView view)
{
    public static readonly QName XsiType = new("", "type", XmlSchema.InstanceNamespace), XsiNil = new("", "nil", XmlSchema.InstanceNamespace);

    private static readonly XmlSchemaComplexType AnyType = XmlSchemaType.GetBuiltInComplexType(XmlTypeCode.Item)!;

    private readonly Dictionary<Label, XsdTyping> _known = [];

    public XsdTyping Of(Label element)
    {
        if (_known.TryGetValue(element, out var typing))
            return typing;
        for (int end = 0; end < element.Length;)
        {
            var label = element.Prefix(end = Division.NodeEnd(element.Bytes, end));
            typing = _known.GetValueOrDefault(label) ?? (_known[label] = Find(view.Named(label), typing));
        }

        return typing!;
    }

    private XsdTyping Find(Place element, XsdTyping? parent)
    {
        var inherited = new XsdTyping(null, null) { OpaqueFrom = parent?.OpaqueFrom, ConstrainedFrom = parent?.ConstrainedFrom };
        if (parent is null)
            return Declared(element, inherited, grammar.Global(element.Name), needsDeclaration: true);
        if (parent.Type is not XmlSchemaComplexType type)
            return inherited;
        var content = grammar.ContentOf(type);
        if (content.DependsOnPosition)
            return inherited with { OpaqueFrom = element.Label.Parent };
        if (content.DeclarationOf(element.Name) is { } declaration)
            return Declared(element, inherited, declaration, needsDeclaration: true);
        return content.WildcardOf(element.Name) is { Processing: not XmlSchemaContentProcessing.Skip and var processing }
            ? Declared(element, inherited, grammar.Global(element.Name), processing == XmlSchemaContentProcessing.Strict)
            : inherited;
    }

    private XsdTyping Declared(Place element, XsdTyping inherited, XmlSchemaElement? declaration, bool needsDeclaration)
    {
        string? named = view.Attribute(element.Label, XsiType)?.Value;
        return inherited with
        {
            Declaration = declaration,
            Type = (named is null ? null : TypeNamed(element, named.Trim())) ?? declaration?.ElementSchemaType ?? AnyType,
            ConstrainedFrom = inherited.ConstrainedFrom ?? (declaration?.Constraints.Count > 0 ? element.Label : null),
            IsUndeclared = needsDeclaration && declaration is null && (named is null || element.Path.Depth == 1),
        };
    }

    private XmlSchemaType? TypeNamed(Place element, string written)
    {
        int colon = written.IndexOf(':');
        var name = new XmlQualifiedName(written[(colon + 1)..], view.ItemOf(element).NamespacesInScope().GetValueOrDefault(written[..Math.Max(0, colon)], ""));
        return grammar.Set.GlobalTypes[name] as XmlSchemaType ?? XmlSchemaType.GetBuiltInSimpleType(name);
    }
}
