using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>Labels of deleted nodes. They are not given out again, so that a node in hand never turns into another node.</summary>
internal sealed class ReservedLabels(ReservedLabels? earlier = null)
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

    private Label? LastIn(Label parent, Label? left, Label? right)
    {
        left = earlier is null ? left : earlier.LastIn(parent, left, right);
        if (_byLevel is null || !_byLevel.TryGetValue(parent, out var siblings))
            return left;
        var last = right is { } end ? siblings.GetViewBetween(left ?? parent, end).Max : siblings.Max;
        return last > (left ?? parent) ? last : left;
    }
}
