using System.Xml.Schema;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>
/// An <c>xs:key</c>, <c>xs:unique</c> or <c>xs:keyref</c> whose fields the value index can search for. The element that declares it
/// is its scope, and the elements that its selector finds are its targets.
/// </summary>
internal sealed class KeyRule
{
    private readonly PathPattern[] _selectors;

    private KeyRule(XmlSchemaIdentityConstraint constraint, List<PatternStep[]> selectors, PatternStep[][] fields)
    {
        (Constraint, Fields) = (constraint, fields);
        _selectors = [.. selectors.Select(selector => new PathPattern(selector, []))];
        Searches = [.. fields.Select(field => selectors.Select(selector => new PathPattern(selector, field)).ToArray())];
    }

    public XmlSchemaIdentityConstraint Constraint { get; }

    public string Name => Constraint.QualifiedName.Name;

    /// <summary>The steps from a target to each field. There are none where the target is its own field.</summary>
    public PatternStep[][] Fields { get; }

    /// <summary>For each field, the ways from the scope to it: one for each alternative of the selector.</summary>
    public PathPattern[][] Searches { get; }

    /// <summary>The keyrefs that refer to this rule.</summary>
    public List<KeyRule> Referrers { get; } = [];

    /// <summary>Null unless each field is one path of child steps that ends in a name, and the selector leads below the scope.</summary>
    public static KeyRule? From(XmlSchemaIdentityConstraint constraint)
    {
        if (KeyPaths.Parse(constraint.Selector!) is not { } selectors || selectors.Exists(selector => selector.Length == 0))
            return null;
        var fields = new List<PatternStep[]>();
        foreach (XmlSchemaXPath path in constraint.Fields)
        {
            if (KeyPaths.Parse(path) is not [var field] || Array.Exists(field, step => step.IsDeep))
                return null;
            fields.Add(field);
        }

        var rule = new KeyRule(constraint, selectors, [.. fields]);
        return rule.Searches.SelectMany(patterns => patterns).All(pattern => pattern.IsSearchable) ? rule : null;
    }

    /// <summary>Whether the element is a target below some scope, going by its own name.</summary>
    public bool MaySelect(PathClass element) => Array.Exists(_selectors, selector => selector.Key.Matches(element.Kind, element.Name));

    public bool Selects(int scopeDepth, PathClass element) => Array.Exists(_selectors, selector => selector.SubjectDepths(element, scopeDepth, 0).Length > 0);

    /// <summary>The last steps by which a field is reached.</summary>
    public IEnumerable<NodeTest> NamesOf(int field) => Searches[field].Select(pattern => pattern.Key);
}
