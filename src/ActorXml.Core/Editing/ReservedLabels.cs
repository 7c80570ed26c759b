using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>Labels of deleted nodes. They are not given out again, so that a node in hand never turns into another node.</summary>
internal class ReservedLabels(ReservedLabels? earlier = null)
{
    private Dictionary<Label, SortedSet<Label>>? _byLevel;

    public void Add(Label label)
    {
        _byLevel ??= [];
        if (!_byLevel.TryGetValue(label.Up, out var siblings))
            _byLevel[label.Up] = siblings = [];
        siblings.Add(label);
    }

    /// <summary>A label one level below the parent, between two neighbours and after every reserved label between them.</summary>
    public Label Allocate(Label parent, Label? left, Label? right) => LabelAllocator.Between(parent, LastIn(parent, left, right), right);

    /// <summary>The greatest of some labels that lies strictly between two others, or else the left of those.</summary>
    protected static Label? LastIn(SortedSet<Label> labels, Label floor, Label? left, Label? right)
    {
        var last = right is { } end ? labels.GetViewBetween(left ?? floor, end).Reverse().FirstOrDefault(label => label != end) : labels.Max;
        return last > (left ?? floor) ? last : left;
    }

    /// <summary>The last reserved label between two neighbours, or else the left one.</summary>
    public virtual Label? LastIn(Label parent, Label? left, Label? right)
    {
        left = earlier is null ? left : earlier.LastIn(parent, left, right);
        return _byLevel is not null && _byLevel.TryGetValue(parent, out var siblings) ? LastIn(siblings, parent, left, right) : left;
    }
}
