using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>Labels of deleted nodes. They are not given out again, so that a node in hand never turns into another node.</summary>
internal class ReservedLabels(ReservedLabels? earlier = null)
{
    private Dictionary<Label, SortedSet<Label>>? _byLevel;

    /// <summary>The transaction's number, if its appends commute with other transactions'.</summary>
    public long? AppendZone { get; init; } = earlier?.AppendZone;

    /// <summary>The lowest position in that zone which is to the right of all that were given out.</summary>
    public int NextAppend { get; set; } = earlier?.NextAppend ?? 0;

    public void Add(Label label)
    {
        _byLevel ??= [];
        if (!_byLevel.TryGetValue(label.Up, out var siblings))
            _byLevel[label.Up] = siblings = [];
        siblings.Add(label);
    }

    /// <summary>A label one level below the parent, between two neighbours, with no reserved label between it and the one that it is meant to be beside.</summary>
    public Label Allocate(Label parent, Label? left, Label? right, bool besideLeft = false) => besideLeft
        ? LabelAllocator.Between(parent, left, Nearest(parent, left, right, besideLeft) ?? right)
        : LabelAllocator.Between(parent, Nearest(parent, left, right, besideLeft) ?? left, right);

    /// <summary>The first or last of some labels that lie strictly between two others.</summary>
    protected static Label? Nearest(SortedSet<Label> labels, Label? left, Label? right, bool first)
    {
        Label low = left ?? labels.Min, high = right ?? labels.Max;
        if (low > high)
            return null;
        var between = labels.GetViewBetween(low, high);
        return (first ? between : between.Reverse()).Cast<Label?>().FirstOrDefault(label => label != left && label != right);
    }

    /// <summary>The first or last reserved label between two neighbours.</summary>
    public virtual Label? Nearest(Label parent, Label? left, Label? right, bool first)
    {
        var found = earlier?.Nearest(parent, left, right, first);
        return _byLevel is not null && _byLevel.TryGetValue(parent, out var siblings) ? Nearest(siblings, first ? left : found ?? left, first ? found ?? right : right, first) ?? found : found;
    }
}
