using ActorXml.Core.Documents;
using ActorXml.Core.Editing;

namespace ActorXml.Core.History;

/// <summary>Where two versions differ, found from the edits between them.</summary>
internal sealed class ChangeSites
{
    // The nodes and attributes that changed.
    private readonly List<Label> _touched = [];

    public ChangeSites(DocumentReader before, DocumentReader after, IReadOnlyList<Edit> edits)
    {
        var whole = new SortedSet<Label>();
        var tags = new SortedSet<Label>();
        foreach (var edit in edits.Where(edit => edit is not (RespellEdit or FormatEdit)))
        {
            foreach (var label in edit is MoveEdit move ? [move.Target, move.Destination] : (Label[])[edit.Target])
            {
                switch ((before.Find(label) ?? after.Find(label))?.Kind)
                {
                    case null or NodeKind.Trivia:
                        break;
                    case NodeKind.Attribute:
                        tags.Add(label.Parent);
                        _touched.Add(label);
                        break;
                    case var kind:
                        // A patch can neither rename nor change the default namespace, so either replaces the element.
                        whole.Add(kind == NodeKind.Namespace ? label.Parent : label);
                        break;
                }
            }
        }

        Label? enclosing = null;
        foreach (var label in whole.Union(tags).Order())
        {
            if (enclosing?.Contains(label) == true)
                continue;
            if (whole.Contains(label))
                Nodes.Add((enclosing = label).Value);
            else
                Tags.Add(label);
        }

        _touched.AddRange(Nodes);
    }

    /// <summary>Nodes that came, went or changed as a whole. None lies within another.</summary>
    public HashSet<Label> Nodes { get; } = [];

    /// <summary>Other elements whose attributes differ.</summary>
    public HashSet<Label> Tags { get; } = [];

    /// <summary>Whether one of the nodes has changed, holds a change or lies within one.</summary>
    public bool Concern(List<Label> nodes)
    {
        var touched = Subtrees.Outermost(_touched);
        var watched = Subtrees.Outermost(nodes);
        return watched.Exists(node => Subtrees.AnyContains(touched, node)) || touched.Exists(site => Subtrees.AnyContains(watched, site));
    }
}
