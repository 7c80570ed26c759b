using System.Xml.Schema;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>The local names on which a rule that spans many elements depends. A change that involves none of them cannot break it.</summary>
internal sealed class WatchedNames
{
    private readonly HashSet<int> _names = [];
    private bool _watchesAll;

    public bool IsEmpty => _names.Count == 0 && !_watchesAll;

    public void Add(string localName) => _names.Add(NameKey.LocalPartOf(localName));

    public void Add(string declaringElement, XmlSchemaIdentityConstraint constraint)
    {
        string selector = constraint.Selector!.XPath!;
        string[] fields = [.. constraint.Fields.Cast<XmlSchemaXPath>().Select(field => field.XPath!)];
        _watchesAll |= fields.Any(field => field.Contains("//", StringComparison.Ordinal));
        foreach (string nameless in selector.Split('|').Where(path => path.Trim(' ', '.', '/').Length == 0))
        {
            // "." selects the declaring element, and ".//." also every element below it.
            Add(declaringElement);
            _watchesAll |= nameless.Contains("//", StringComparison.Ordinal);
        }

        foreach (string step in fields.Append(selector).SelectMany(path => path.Split('/', '|')))
        {
            string name = step[(step.LastIndexOfAny([':', '@']) + 1)..].Trim();
            _watchesAll |= name == "*";
            Add(name);
        }
    }

    public bool Contains(QName name) => _watchesAll || _names.Contains(NameKey.LocalPartOf(name.Local));

    /// <summary>Whether a watched node has come, gone or got another value, or may have another type.</summary>
    /// <param name="changes">The changes.</param>
    /// <param name="hasValue">Whether an element has simple content.</param>
    public bool AreTouchedBy(ChangeSet changes, Func<Place, bool> hasValue) => !IsEmpty && (
        _watchesAll || changes.Renamed.Count > 0
        || changes.Writes.Exists(write => write.Kind == AccessKind.WriteNamed && _names.Contains(write.LocalKey))
        || changes.Nodes.Any(node => node.Attributes.Exists(attribute => Contains(attribute.Name)) || (node.HasNewContent && Contains(node.Place.Name) && hasValue(node.Place))));
}
