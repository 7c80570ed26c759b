using System.Xml;
using System.Xml.Schema;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>A key with the keyrefs that refer to it, and the names on which any of them depends.</summary>
internal sealed record KeyFamily(KeyRule Key, WatchedNames Names);

/// <summary>Sorts a schema's identity constraints into those that are checked through the value index, and those that need their whole scope read.</summary>
internal sealed class KeyRules
{
    private readonly ILookup<(NodeKind, string), KeyKind> _kinds;
    private readonly HashSet<string> _defaulted;

    /// <param name="elements">Every element declaration of the schema.</param>
    /// <param name="attributes">Every attribute declaration.</param>
    public KeyRules(List<XmlSchemaElement> elements, List<XmlSchemaAttribute> attributes)
    {
        _defaulted = [.. elements.Where(element => (element.DefaultValue ?? element.FixedValue) is not null).Select(element => element.QualifiedName.Name)];
        _kinds = elements.Where(element => MayHaveValue(element.ElementSchemaType))
            .Select(element => (Name: (NodeKind.Element, element.QualifiedName.Name), Type: element.ElementSchemaType))
            .Concat(attributes.Select(attribute => (Name: (NodeKind.Attribute, attribute.QualifiedName.Name), Type: (XmlSchemaType?)attribute.AttributeSchemaType)))
            .ToLookup(declared => declared.Name, declared => KindOf(declared.Name.Item1, declared.Type));

        var declared = elements.SelectMany(element => element.Constraints.Cast<XmlSchemaIdentityConstraint>(), (element, constraint) => (element, constraint));
        foreach (var family in declared.GroupBy(member => KeyNameOf(member.constraint)))
            Add([.. family.OrderBy(member => member.constraint is XmlSchemaKeyref)]);
    }

    public List<KeyFamily> Indexed { get; } = [];

    /// <summary>The names that the other constraints look at.</summary>
    public WatchedNames Unindexed { get; } = new();

    /// <summary>The kinds of value that nodes with a name are declared to have, wherever they stand.</summary>
    public IEnumerable<KeyKind> KindsOf(NodeTest name) => _kinds[(name.Kind!.Value, name.Local!)].Distinct();

    /// <summary>With xsi:type, an element that is declared to have any simple type can have a value of any kind.</summary>
    private static KeyKind KindOf(NodeKind node, XmlSchemaType? declared) =>
        node == NodeKind.Element && declared?.Datatype?.TypeCode == XmlTypeCode.AnyAtomicType ? KeyKind.Other : KeyValue.KindOf(declared);

    private static XmlQualifiedName KeyNameOf(XmlSchemaIdentityConstraint constraint) => (constraint as XmlSchemaKeyref)?.Refer ?? constraint.QualifiedName;

    private static bool MayHaveValue(XmlSchemaType? type) => type is not XmlSchemaComplexType { ContentType: XmlSchemaContentType.ElementOnly or XmlSchemaContentType.Empty };

    /// <param name="family">A key, and then its keyrefs.</param>
    private void Add(List<(XmlSchemaElement Scope, XmlSchemaIdentityConstraint Constraint)> family)
    {
        List<KeyRule> rules = [.. family.Where(member => member.Scope == family[0].Scope).Select(member => KeyRule.From(member.Constraint)).OfType<KeyRule>().Where(HasOnlyWrittenValues)];
        bool isIndexed = rules.Count == family.Count && rules[0].Constraint is not XmlSchemaKeyref;
        var names = isIndexed ? new() : Unindexed;
        foreach (var (scope, constraint) in family)
            names.Add(scope.QualifiedName.Name, constraint);
        if (!isIndexed)
            return;

        rules[0].Referrers.AddRange(rules.Skip(1));
        Indexed.Add(new(rules[0], names));
    }

    /// <summary>An empty element with a default has a value that the index does not know.</summary>
    private bool HasOnlyWrittenValues(KeyRule rule) =>
        !rule.Searches.SelectMany(patterns => patterns).Any(pattern => pattern.Key.Kind == NodeKind.Element && _defaulted.Contains(pattern.Key.Local!));
}
