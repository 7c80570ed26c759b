using System.Text;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Schema;

/// <summary>A document as a check reads it. Each place that it gives out has its name noted, and an attribute its value too.</summary>
internal sealed class CheckedView(string name, StoredTree tree, CancellationToken cancellation)
{
    private const int MaxShownLength = 100;

    private readonly HashSet<Label> _noted = [];

    // The subtrees that the transaction has inserted. Its writes protect them already.
    private HashSet<Label> _inserted = [];

    public StoredTree Tree => tree;

    /// <summary>A value as a rule quotes it.</summary>
    public static string Quote(string value) => value.Length > MaxShownLength ? $"'{value[..MaxShownLength]}…'" : $"'{value}'";

    public ChangeSet ChangesOf(DocumentDraft draft)
    {
        var changes = new ChangeSet(tree.Reader, draft.Edits, draft.Writes);
        _inserted = changes.Inserted;
        foreach (var node in changes.Nodes)
        {
            Noted(node.Place);
            node.Attributes.ForEach(attribute => Noted(attribute));
        }

        return changes;
    }

    public Place? Find(Label label)
    {
        if (tree.Reader.Find(label) is { } place)
            return Noted(place);
        tree.Log?.Read(AccessKind.ReadNode, label);
        return null;
    }

    /// <summary>A node that is known to exist.</summary>
    public Place Named(Label label) => Find(label)!.Value;

    public Place ParentOf(in Place node) => Noted(new(node.Label.Parent, node.Path.Parent!, default));

    /// <summary>The same node, for further questions.</summary>
    public StoredItem ItemOf(in Place node) => new(tree, node, nameNoted: true);

    public List<Place> ChildElements(in Place parent) => PlacesOf(ItemOf(parent).Children().FindAll(child => child.Kind == NodeKind.Element));

    public List<Place> Declarations(in Place element) => PlacesOf(ItemOf(element).Declarations());

    public List<Place> Attributes(in Place element) =>
        ItemOf(element).Tag().FindAll(node => node.Kind == NodeKind.Attribute).ConvertAll(attribute => Noted(attribute.Place));

    public bool HasAttribute(Label element, QName attribute) => FindAttribute(element, attribute) is not null;

    public Place? Attribute(Label element, QName attribute) => FindAttribute(element, attribute) is { } found ? Noted(found) : null;

    /// <summary>The attributes with one of some local names that hold a token. Writers of the token meet this under the facet.</summary>
    public IEnumerable<Label> AttributesWithToken(Facet facet, IEnumerable<string> localNames, string token)
    {
        byte[] utf8 = Encoding.UTF8.GetBytes(token);
        tree.Log?.Read(Access.Search(facet, "", "", new(Axis.Descendant, Label.Document)) with { Values = TextRange.EqualTo(utf8) });
        return localNames.SelectMany(tree.Version.Synopsis.Names.WithLocalName).Order()
            .SelectMany(number => tree.Reader.AttributesFiledUnder(number, utf8))
            .Where(attribute => IdTokens.Split(attribute.Value).Contains(token))
            .Select(attribute => attribute.Label);
    }

    public NodeWalker Walk(in Place root) => _inserted.Contains(root.Label) ? new(tree.Version, root.Label, root.Path) : ItemOf(root).Walk();

    public bool Advance(NodeWalker walker)
    {
        cancellation.ThrowIfCancellationRequested();
        return walker.Read();
    }

    /// <summary>Only for the words of a refusal, so it notes nothing.</summary>
    public string PathOf(Label node) => tree.Reader.PathOf(node);

    public InvalidDocumentException Fault(Label node, string rule) => new(name, PathOf(node), rule);

    private static List<Place> PlacesOf(List<StoredItem> items) => items.ConvertAll(item => item.Place);

    private Place Noted(in Place node)
    {
        if (tree.Log is not { } log || _inserted.Contains(node.Label) || !_noted.Add(node.Label))
            return node;
        log.Read(AccessKind.ReadName, node.Label, node.Path);
        if (node.Kind.IsInTag())
            log.Read(AccessKind.ReadValue, node.Label, node.Path);
        return node;
    }

    private Place? FindAttribute(Label element, QName attribute)
    {
        tree.Log?.Read(Access.Search(Facet.Name, attribute.Local, attribute.Uri, new(Axis.Attribute, element)));
        var path = tree.Reader.Find(element)?.Path;
        var candidates = path is null ? [] : tree.Reader.LookUpAttributes(element, path, new(NodeKind.Attribute, attribute.Uri, attribute.Local));
        foreach (var node in candidates ?? tree.Reader.Tag(element))
        {
            if (node.Kind == NodeKind.Attribute && node.Name.Matches(attribute))
                return node;
        }

        return null;
    }
}
