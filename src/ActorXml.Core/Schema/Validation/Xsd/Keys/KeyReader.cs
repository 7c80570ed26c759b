using System.Text;
using System.Xml.Schema;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>One field of one target, as it is written and as its type reads it.</summary>
internal readonly record struct KeyField(string Text, KeyValue Value);

/// <summary>Reads the fields of targets, and finds targets by their fields. Where it meets something that it cannot judge, it says so and finds nothing.</summary>
internal sealed class KeyReader(CheckedView view, XsdTypes types)
{
    private long _candidates;

    public bool IsInDoubt { get; set; }

    /// <summary>The ancestors of a node that declare a rule. The node itself may be gone, and some of them with it.</summary>
    public IEnumerable<StoredItem> ScopesAbove(Label node, KeyRule rule)
    {
        for (var above = node.Parent; !above.IsDocument; above = above.Parent)
        {
            if (view.Find(above) is { Kind: NodeKind.Element } element && DeclarationOf(above)?.Constraints.Contains(rule.Constraint) == true)
                yield return view.ItemOf(element);
        }
    }

    /// <summary>Null if a field is missing.</summary>
    public KeyField[]? FieldsOf(StoredItem target, KeyRule rule)
    {
        for (var above = target.Label; !above.IsDocument; above = above.Parent)
            DeclarationOf(above);

        var fields = new List<KeyField>(rule.Fields.Length);
        foreach (var path in rule.Fields)
        {
            var nodes = NodesOn(path, target);
            IsInDoubt |= nodes.Count > 1;
            if (nodes is [StoredItem only] && Read(only) is { } field)
                fields.Add(field);
        }

        return fields.Count == rule.Fields.Length && !IsInDoubt ? [.. fields] : null;
    }

    /// <summary>The targets whose fields have the given values. It searches for the rarest of them.</summary>
    public IEnumerable<StoredItem> TargetsWith(StoredItem scope, KeyRule rule, KeyField[] fields)
    {
        var rarest = fields.Select((field, index) => SearchesFor(scope, rule, index, field.Value.Kind, Encoding.UTF8.GetBytes(field.Text)))
            .MinBy(searches => fields.Length == 1 ? 0 : searches.Sum(search => search.Search.Estimate(search.Range)))!;

        // The type has accepted the text, so the index must have a place for it.
        IsInDoubt |= rarest.Count == 0;
        return Run(scope, rarest).Where(target => FieldsOf(target, rule)?.Select(field => field.Value).SequenceEqual(fields.Select(field => field.Value)) == true);
    }

    /// <summary>The targets in which one field may have the value that a text has as one kind.</summary>
    public IEnumerable<StoredItem> TargetsNear(StoredItem scope, KeyRule rule, int field, KeyKind kind, byte[] utf8) => Run(scope, SearchesFor(scope, rule, field, kind, utf8));

    private IEnumerable<StoredItem> Run(StoredItem scope, List<(NodeSearch Search, ValueRange Range)> searches)
    {
        var found = new List<Node>();
        foreach (var (search, range) in searches)
            search.Find(range, found);

        // Many keys that share each field's value take longer to tell apart one by one than all at once.
        _candidates += Math.Max(0, found.Count - 1);
        IsInDoubt |= scope.Tree.Thresholds.KeyCandidates.IsCrossedBy(_candidates) && _candidates > scope.CountRecords();
        return found.Cast<StoredItem>();
    }

    private List<(NodeSearch Search, ValueRange Range)> SearchesFor(StoredItem scope, KeyRule rule, int field, KeyKind kind, byte[] utf8)
    {
        var ranges = KeyValue.SpellingsOf(kind, utf8);
        IsInDoubt |= ranges is null;
        List<(NodeSearch Search, ValueRange Range)> searches = [.. rule.Searches[field].SelectMany(_ => ranges ?? [], (pattern, range) => (new NodeSearch(scope, pattern), range))];

        // A search would miss a key that the index cannot place. The ranges guard against those that are yet to come.
        IsInDoubt |= KeyValue.OrderOf(kind) is { } order && !searches.TrueForAll(search => search.Search.HasEveryKeyIn(new OrdinalRange(order, Bound.Lowest, Bound.Highest)));
        return searches;
    }

    private List<Node> NodesOn(PatternStep[] path, StoredItem target)
    {
        List<Node> nodes = [target];
        foreach (var (test, _) in path)
        {
            var next = new List<Node>(1);
            foreach (var node in nodes)
                node.Select(test.Kind == NodeKind.Attribute ? Axis.Attribute : Axis.Child, test, next);
            foreach (var element in next.Cast<StoredItem>().Where(node => node.Kind == NodeKind.Element))
                DeclarationOf(element.Label);
            nodes = next;
        }

        return nodes;
    }

    private KeyField? Read(StoredItem field)
    {
        string text = field.StringValue;
        var type = field.Kind == NodeKind.Element ? types.Of(field.Label).Type : AttributeTypeOf(field);

        // Whether an empty element counts as a missing field depends on xsi:nil and on its type.
        var value = field.Kind == NodeKind.Element && string.IsNullOrWhiteSpace(text) ? null : KeyValue.Parse(type, text);
        IsInDoubt |= value is null;
        return value is { } typed ? new(text, typed) : null;
    }

    private XmlSchemaSimpleType? AttributeTypeOf(StoredItem attribute) =>
        ((types.Of(attribute.Label.Parent).Type as XmlSchemaComplexType)?.AttributeUses[new(attribute.Name.Local, attribute.Name.Uri)] as XmlSchemaAttribute)?.AttributeSchemaType;

    /// <summary>Without a declaration, only a run of the validator can tell whether the element takes part in a constraint.</summary>
    private XmlSchemaElement? DeclarationOf(Label element)
    {
        var declaration = types.Of(element).Declaration;
        IsInDoubt |= declaration is null;
        return declaration;
    }
}
