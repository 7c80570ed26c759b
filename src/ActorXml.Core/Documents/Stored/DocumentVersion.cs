using System.Collections.Immutable;
using ActorXml.Core.Schema;

namespace ActorXml.Core.Documents;

/// <summary>One immutable state of a document. Holding it is all that a snapshot needs.</summary>
internal sealed record DocumentVersion(DocumentFormat Format, PathSynopsis Synopsis, PageTree Nodes, DeferredIndex Elements, DeferredIndex Values)
{
    private static readonly QName PlainId = new("id"), XmlId = new("xml", "id", QName.XmlUri);

    /// <summary>The local names that two children of one element have, or once had. Any other name is at most once among siblings.</summary>
    public required ImmutableHashSet<string> RepeatedNames { get; init; }

    public SchemaBinding? Schema { get; init; }

    public UnwrittenTexts Unwritten { get; init; }

    /// <summary>Null unless the document is open to cooperative work.</summary>
    public Cooperation? Cooperation { get; init; }

    /// <summary>The DTD that every committed version of this document is valid against, or null. A transaction's own view may be invalid until it commits.</summary>
    public Dtd? ValidatedDtd => Schema is { IsValidated: true } ? Schema.Dtd : null;

    /// <summary>Set in a validated document, whose value index then has tokens too.</summary>
    public IdTokens? IdTokens => Schema is { IsValidated: true } ? Schema.Grammar.Tokens : null;

    /// <summary>Whether some element has <see cref="GroupsOf"/>.</summary>
    public bool HasGroups => Schema is { IsValidated: true, Grammar: DtdGrammar { HasGroups: true } };

    /// <summary>The attributes that may be IDs: <c>xml:id</c>, and those that the schema or the DTD declares or, if they declare none, <c>id</c>.</summary>
    public IEnumerable<NodeTest> IdAttributes =>
        ((GivenIds?.IdAttributes ?? Format.DeclaredIdAttributes) is { Count: > 0 } declared ? declared : [PlainId]).Append(XmlId).Select(TestFor);

    private Grammar? GivenIds => Schema is { IsGiven: true, Grammar: { IdAttributes.Count: > 0 } grammar } ? grammar : null;

    public bool IsId(QName element, QName attribute) => attribute.Matches(XmlId)
        || (GivenIds?.IsId(element, attribute) ?? (Format.DeclaredIdAttributes.Count > 0 ? Format.IsDeclaredId(element, attribute) : attribute.Matches(PlainId)));

    /// <summary>The groups into which the DTD of a validated document sorts a node's children, if it does.</summary>
    public ChildGroups? GroupsOf(PathClass parent) =>
        Schema is { IsValidated: true, Grammar: DtdGrammar dtd } && parent.Kind == NodeKind.Element ? dtd.RuleOf(parent.Name)?.Groups : null;

    /// <summary>A DTD knows prefixes but no namespaces, so a prefixed name may be in any, also in one that the document has yet to get.</summary>
    private static NodeTest TestFor(QName declared) => new(NodeKind.Attribute, declared is { Prefix: not "", Uri: "" } ? null : declared.Uri, declared.Local);

    public bool Equals(DocumentVersion? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => Nodes.Root.GetHashCode();
}
