using System.Xml.Schema;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>What a complex type says about child elements: which declaration each gets, and where possible an automaton for their order.</summary>
internal sealed class XsdContent
{
    /// <summary>Counts are written out, so a model with more names than this after that gets no automaton.</summary>
    private const int MaxNames = 512;

    private const string AnyOtherNamespace = "*";

    private readonly XsdGrammar _grammar;
    private readonly Dictionary<QName, XmlSchemaElement> _declared = [];
    private readonly List<XsdWildcard> _wildcards = [];
    private readonly HashSet<string> _namespaces = [""];
    private bool _blocksSubstitutes;

    public XsdContent(XsdGrammar grammar, XmlSchemaComplexType type)
    {
        _grammar = grammar;
        var particle = type.ContentTypeParticle;
        decimal size = Survey(particle);
        DependsOnPosition |= _wildcards.DistinctBy(wildcard => wildcard.Processing).Count() > 1 || _declared.Keys.Any(name => _wildcards.Exists(wildcard => wildcard.Allows(name.Uri)));
        if (!DependsOnPosition && !_blocksSubstitutes && size <= MaxNames + _declared.Count && ContentAutomaton.Of(Counted(particle)) is { } automaton)
            Model = new(automaton, SymbolOf, Describe(particle));
    }

    /// <summary>Whether a child's name is not enough to tell its declaration.</summary>
    public bool DependsOnPosition { get; private set; }

    /// <summary>Null where only System.Xml can check the order, by reading the whole list.</summary>
    public ContentModel? Model { get; }

    public XmlSchemaElement? DeclarationOf(QName child) => _declared.GetValueOrDefault(child with { Prefix = "" });

    public XsdWildcard? WildcardOf(QName child) => _wildcards.Find(wildcard => wildcard.Allows(child.Uri));

    private static string Written(string uri, string local) => uri.Length == 0 ? local : $"{{{uri}}}{local}";

    private static string AnyIn(string uri) => $"{{{uri}}}*";

    private static bool Agree(XmlSchemaElement one, XmlSchemaElement other) => one == other || (one.ElementSchemaType == other.ElementSchemaType
        && (one.IsNillable, one.FixedValue, one.DefaultValue, one.BlockResolved) == (other.IsNillable, other.FixedValue, other.DefaultValue, other.BlockResolved)
        && one.Constraints.Count + other.Constraints.Count == 0);

    private static bool Blocks(XmlSchemaDerivationMethod block) => block is not (XmlSchemaDerivationMethod.Empty or XmlSchemaDerivationMethod.None);

    private static string Describe(XmlSchemaParticle particle) => particle switch
    {
        XmlSchemaElement element => element.QualifiedName.Name,
        XmlSchemaGroupBase group => $"({string.Join(group is XmlSchemaChoice ? " | " : ", ", group.Items.Cast<XmlSchemaParticle>().Select(Describe))})",
        XmlSchemaAny => "(any)",
        _ => "no elements",
    } + (particle.MinOccurs, particle.MaxOccurs) switch
    {
        (1, 1) => "",
        (0, 1) => "?",
        (0, decimal.MaxValue) => "*",
        (1, decimal.MaxValue) => "+",
        var (min, max) => FormattableString.Invariant($"{{{min},{(max == decimal.MaxValue ? null : max)}}}"),
    };

    private string SymbolOf(QName child) => DeclarationOf(child) is not null ? Written(child.Uri, child.Local) : _namespaces.Contains(child.Uri) ? AnyIn(child.Uri) : AnyOtherNamespace;

    /// <summary>Collects declarations and wildcards, and gives the number of names with every count written out.</summary>
    private decimal Survey(XmlSchemaParticle particle)
    {
        const decimal tooMany = 1_000_000;
        decimal size = 1;
        switch (particle)
        {
            case XmlSchemaElement element:
                var candidates = Candidates(element);
                candidates.ForEach(candidate => Declare(candidate, candidates.Count > 1));
                size = candidates.Count;
                break;
            case XmlSchemaAny any:
                _wildcards.Add(new(any));
                _namespaces.UnionWith(_wildcards[^1].Listed);
                break;
            case XmlSchemaGroupBase group:
                size = group.Items.Cast<XmlSchemaParticle>().Sum(Survey) + (group is XmlSchemaAll ? tooMany : 0);
                break;
        }

        return Math.Min(tooMany, size * Math.Clamp(particle.MaxOccurs == decimal.MaxValue ? particle.MinOccurs : particle.MaxOccurs, 1, tooMany));
    }

    private void Declare(XmlSchemaElement element, bool inSubstitutionGroup)
    {
        var name = XsdGrammar.NameOf(element.QualifiedName);
        DependsOnPosition |= !_declared.TryAdd(name, element) && !Agree(_declared[name], element);
        _blocksSubstitutes |= inSubstitutionGroup && (Blocks(element.BlockResolved) || (element.ElementSchemaType is XmlSchemaComplexType type && Blocks(type.BlockResolved)));
    }

    /// <summary>The declaration that a particle means, and those that may stand in for it.</summary>
    private List<XmlSchemaElement> Candidates(XmlSchemaElement particle)
    {
        if (particle.RefName.IsEmpty && particle.Parent is not XmlSchema)
            return [particle];
        List<XmlSchemaElement> candidates = [_grammar.Global(XsdGrammar.NameOf(particle.QualifiedName))!];
        for (int i = 0; i < candidates.Count; i++)
            candidates.AddRange([.. _grammar.Substitutes[candidates[i].QualifiedName].Except(candidates)]);
        return candidates;
    }

    private SequenceParticle Counted(XmlSchemaParticle particle)
    {
        Particle once = particle switch
        {
            XmlSchemaElement element => OneOf(Candidates(element).Select(candidate => Written(candidate.QualifiedName.Namespace, candidate.QualifiedName.Name))),
            XmlSchemaAny any when new XsdWildcard(any) is var wildcard => OneOf(_namespaces.Where(wildcard.Allows).Select(AnyIn).Concat(wildcard.AllowsUnlisted ? [AnyOtherNamespace] : [])),
            XmlSchemaChoice choice => new ChoiceParticle([.. choice.Items.Cast<XmlSchemaParticle>().Select(Counted)], Occurrence.Once),
            XmlSchemaGroupBase sequence => new SequenceParticle([.. sequence.Items.Cast<XmlSchemaParticle>().Select(Counted)], Occurrence.Once),
            _ => new SequenceParticle([], Occurrence.Once),
        };
        int min = (int)particle.MinOccurs;
        return new(
            particle.MaxOccurs == decimal.MaxValue
                ? [.. Enumerable.Repeat(once, Math.Max(0, min - 1)), once with { Occurs = min == 0 ? Occurrence.ZeroOrMore : Occurrence.OneOrMore }]
                : [.. Enumerable.Repeat(once, min), .. AtMost(once, (int)particle.MaxOccurs - min)],
            Occurrence.Once);
    }

    /// <summary>Nested as (a, (a, a?)?)?, which unlike a?, a?, a? is deterministic.</summary>
    private static Particle[] AtMost(Particle once, int count)
    {
        Particle[] rest = [];
        for (; count > 0; count--)
            rest = [new SequenceParticle([once, .. rest], Occurrence.Optional)];
        return rest;
    }

    private static ChoiceParticle OneOf(IEnumerable<string> names) => new([.. names.Select(name => new NameParticle(name, Occurrence.Once))], Occurrence.Once);
}
