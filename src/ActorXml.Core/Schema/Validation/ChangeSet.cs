using System.Runtime.InteropServices;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;

namespace ActorXml.Core.Schema;

/// <summary>A child element that was inserted, renamed or deleted, with the <see cref="Access.Key"/> of each name that it has or had.</summary>
internal sealed record ChangedChild(Label Label, List<long> Names);

/// <summary>What a transaction has done to the tag and the children of one node that it did not insert.</summary>
internal sealed class ChangedNode(Place place)
{
    public Place Place => place;

    /// <summary>The attributes and namespace declarations that are new or changed.</summary>
    public List<Place> Attributes { get; } = [];

    public bool LostAttribute { get; set; }

    /// <summary>The children that are new or changed and are no elements.</summary>
    public List<Place> Leaves { get; } = [];

    /// <summary>In document order.</summary>
    public List<ChangedChild> Elements { get; } = [];

    public bool HasNewContent { get; set; }
}

/// <summary>The net effect of a transaction's edits on one document, sorted by where it is.</summary>
internal sealed class ChangeSet
{
    private readonly Dictionary<Label, ChangedNode> _nodes = [];
    private readonly Dictionary<Label, List<long>> _elementNames = [];

    /// <param name="view">The document with the edits.</param>
    /// <param name="edits">The transaction's edits.</param>
    /// <param name="writes">What they write.</param>
    public ChangeSet(DocumentReader view, List<Edit> edits, List<Access> writes)
    {
        Writes = writes;
        foreach (var write in writes)
        {
            if (write is { Kind: AccessKind.WriteNamed, Axis: not Axis.Attribute })
                (CollectionsMarshal.GetValueRefOrAddDefault(_elementNames, write.Label, out _) ??= []).Add(write.Key);
        }

        Label? newSubtree = null;
        foreach (var same in edits.GroupBy(edit => edit.Target).OrderBy(same => same.Key))
        {
            var target = same.Key;
            if (newSubtree?.Contains(target) == true || view.Find(target.Parent) is not { } parent)
                continue;
            bool inserted = same.Any(edit => edit is InsertEdit);
            newSubtree = inserted ? target : null;
            var changed = CollectionsMarshal.GetValueRefOrAddDefault(_nodes, parent.Label, out _) ??= new(parent);
            if (target.IsInTag)
                AddAttribute(changed, view.Find(target), same.Any(edit => edit is DeleteEdit or RenameEdit));
            else
                AddChild(changed, target, view.Find(target), inserted);
        }
    }

    public List<Access> Writes { get; }

    /// <summary>The elements among them. What stands beside the root breaks no rule.</summary>
    public IEnumerable<ChangedNode> Nodes => _nodes.Values.Where(node => !node.Place.Label.IsDocument);

    public HashSet<Label> Inserted { get; } = [];

    public List<Label> Renamed { get; } = [];

    private static void AddAttribute(ChangedNode element, Place? attribute, bool lostName)
    {
        element.LostAttribute |= lostName;
        if (attribute is { } present)
            element.Attributes.Add(present);
    }

    private void AddChild(ChangedNode parent, Label label, Place? child, bool inserted)
    {
        parent.HasNewContent = true;
        var names = _elementNames.GetValueOrDefault(label);
        if (child is { Kind: NodeKind.Element } element)
        {
            (names ??= []).Add(NameKey.Of(element.Name));
            if (inserted)
                Inserted.Add(label);
            else
                Renamed.Add(label);
        }
        else if (child is { } leaf)
        {
            parent.Leaves.Add(leaf);
        }

        if (names is not null)
            parent.Elements.Add(new(label, names));
    }
}
