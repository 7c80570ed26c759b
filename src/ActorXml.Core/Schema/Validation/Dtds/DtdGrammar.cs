using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>A declared element with its attributes. Its model is compiled when first used, as a large DTD has many that a document never meets.</summary>
internal sealed class DtdRule(DtdElement element, IReadOnlyList<DtdAttribute> attributes)
{
    public DtdContent Content => element.Content;

    public DtdAttribute[] Required { get; } = [.. attributes.Where(attribute => attribute.Presence == DtdPresence.Required)];

    public ChildGroups? Groups { get; } = ChildGroups.Of(element);

    /// <summary>Null for EMPTY and ANY.</summary>
    public ContentModel? Model => element.Model is not { } model ? null : field ??= new(
        ContentAutomaton.Of(model) ?? throw new ActorXmlException($"The content model of '{element.Name}' is too ambiguous to validate against. XML asks for deterministic models."),
        static name => name.ToString(),
        Content != DtdContent.Mixed ? $"{model}" : ((ChoiceParticle)model).Items.Count == 0 ? "(#PCDATA)" : $"(#PCDATA | {$"{model}"[1..]}");
}

/// <summary>A DTD made ready for validation. It knows no namespaces, so names match as they are written.</summary>
internal sealed class DtdGrammar : Grammar
{
    private readonly Dictionary<string, DtdRule> _rules;

    public DtdGrammar(Dtd dtd)
    {
        Dtd = dtd;
        _rules = dtd.Elements.ToDictionary(element => element.Key, element => new DtdRule(element.Value, dtd.AttributesOf(element.Key)));
        HasGroups = _rules.Values.Any(rule => rule.Groups is not null);
        foreach (var attribute in dtd.AttributeLists.Values.SelectMany(list => list))
            Tokens.Declare(RoleOf(attribute), LocalPart(attribute.Name));
    }

    public Dtd Dtd { get; }

    public bool HasGroups { get; }

    public override IReadOnlyList<QName> IdAttributes => field ??= AttributeRules.Of(Dtd).IdAttributes;

    public override string? Fault => DtdDeclarations.FaultsOf(Dtd).FirstOrDefault();

    public static string LocalPart(string name) => name[(name.IndexOf(':') + 1)..];

    public static IdRole RoleOf(DtdAttribute? attribute) => attribute?.Type switch
    {
        DtdAttributeType.Id => IdRole.Id,
        DtdAttributeType.IdRef or DtdAttributeType.IdRefs => IdRole.Reference,
        _ => IdRole.None,
    };

    public DtdRule? RuleOf(QName element) => _rules.GetValueOrDefault(element.ToString());

    public override bool IsId(QName element, QName attribute) => RoleOf(Dtd.FindAttribute(element.ToString(), attribute.ToString())) == IdRole.Id;

    public override Validator NewValidator(CheckedView view) => new DtdValidator(this, view);
}
