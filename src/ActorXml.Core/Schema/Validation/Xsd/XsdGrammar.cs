using System.Collections.Concurrent;
using System.Xml;
using System.Xml.Schema;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>A compiled XSD, and what a survey of all its declarations says about IDs and identity constraints.</summary>
internal sealed class XsdGrammar : Grammar
{
    private readonly ConcurrentDictionary<XmlSchemaComplexType, XsdContent> _contents = new();
    private readonly HashSet<QName> _ids = [], _otherAttributes = [];
    private readonly HashSet<(QName Element, QName Attribute)> _idsByElement = [];
    private bool _indexesAllIds = true;

    public XsdGrammar(XmlSchemaSet set)
    {
        Set = set;
        var globals = set.GlobalElements.Values.Cast<XmlSchemaElement>().ToList();
        Substitutes = globals.Where(element => !element.SubstitutionGroup.IsEmpty).ToLookup(element => element.SubstitutionGroup);
        var parts = Survey([.. globals, .. set.GlobalTypes.Values.Cast<XmlSchemaObject>(), .. set.GlobalAttributes.Values.Cast<XmlSchemaObject>()]);
        Keys = new([.. parts.OfType<XmlSchemaElement>()], [.. parts.OfType<XmlSchemaAttribute>()]);
        IdAttributes = [.. _ids];
    }

    public XmlSchemaSet Set { get; }

    /// <summary>By the head of their substitution group.</summary>
    public ILookup<XmlQualifiedName, XmlSchemaElement> Substitutes { get; }

    public KeyRules Keys { get; }

    /// <summary>The elements whose own value is an ID or a reference.</summary>
    public WatchedNames IdElements { get; } = new();

    public override IReadOnlyList<QName> IdAttributes { get; }

    public override bool IndexesAllIds => _indexesAllIds;

    public static QName NameOf(XmlQualifiedName name) => new("", name.Name, name.Namespace);

    public static IdRole RoleOf(XmlSchemaType? type) => type?.Datatype?.TokenizedType switch
    {
        XmlTokenizedType.ID => IdRole.Id,
        XmlTokenizedType.IDREF or XmlTokenizedType.IDREFS => IdRole.Reference,
        _ => IdRole.None,
    };

    public XmlSchemaElement? Global(QName name) => Set.GlobalElements[new(name.Local, name.Uri)] as XmlSchemaElement;

    public XsdContent ContentOf(XmlSchemaComplexType type) => _contents.GetOrAdd(type, static (type, grammar) => new(grammar, type), this);

    public override bool IsId(QName element, QName attribute)
    {
        attribute = attribute with { Prefix = "" };
        return _ids.Contains(attribute) && (!_otherAttributes.Contains(attribute) || _idsByElement.Contains((element with { Prefix = "" }, attribute)));
    }

    public override Validator NewValidator(CheckedView view) => new XsdValidator(this, view);

    /// <summary>The roles that a value of the type can have. In a union, that depends on the value.</summary>
    private static IEnumerable<IdRole> RolesOf(XmlSchemaType? type) => type switch
    {
        null => [],
        XmlSchemaSimpleType { Content: XmlSchemaSimpleTypeUnion union } => (union.BaseMemberTypes ?? []).SelectMany(RolesOf),
        { Datatype.Variety: XmlSchemaDatatypeVariety.Union } => RolesOf(type.BaseXmlSchemaType),
        _ => RoleOf(type) is not IdRole.None and var role ? [role] : [],
    };

    private static IEnumerable<XmlSchemaAttribute> AttributesOf(XmlSchemaType? type) => (type as XmlSchemaComplexType)?.AttributeUses.Values.Cast<XmlSchemaAttribute>() ?? [];

    /// <summary>Gives all that it has come across.</summary>
    private HashSet<XmlSchemaObject> Survey(List<XmlSchemaObject> roots)
    {
        var seen = new HashSet<XmlSchemaObject>(roots);
        for (var pending = new Stack<XmlSchemaObject>(roots); pending.TryPop(out var part);)
        {
            IEnumerable<XmlSchemaObject> inner = part switch
            {
                XmlSchemaElement { ElementSchemaType: { } type } => [type],
                XmlSchemaComplexType type => [type.ContentTypeParticle, .. AttributesOf(type)],
                XmlSchemaGroupBase group => group.Items.Cast<XmlSchemaObject>(),
                _ => [],
            };
            foreach (var unseen in inner.Where(seen.Add))
                pending.Push(unseen);
            if (part is XmlSchemaElement declared)
                Survey(declared);
            else if (part is XmlSchemaAttribute attribute)
                Survey(attribute);
        }

        return seen;
    }

    private void Survey(XmlSchemaElement element)
    {
        foreach (var id in AttributesOf(element.ElementSchemaType).Where(attribute => RoleOf(attribute.AttributeSchemaType) == IdRole.Id))
            _idsByElement.Add((NameOf(element.QualifiedName), NameOf(id.QualifiedName)));
        if (RolesOf(element.ElementSchemaType).Any())
        {
            IdElements.Add(element.QualifiedName.Name);
            _indexesAllIds = false;
        }
    }

    private void Survey(XmlSchemaAttribute attribute)
    {
        var type = attribute.AttributeSchemaType;
        (RoleOf(type) == IdRole.Id ? _ids : _otherAttributes).Add(NameOf(attribute.QualifiedName));
        foreach (var role in RolesOf(type))
            Tokens.Declare(role, attribute.QualifiedName.Name);
    }
}
