using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>Gives appended nodes their lasting labels, at the moment when their commit takes its place in the log.</summary>
internal static class Appends
{
    /// <summary>The appended nodes that the edits insert.</summary>
    public static List<Label> In(IReadOnlyList<Edit> edits)
    {
        var appended = new List<Label>(1);
        for (int i = 0; i < edits.Count; i++)
        {
            if (IsAppend(edits[i]))
                appended.Add(edits[i].Target);
        }

        return appended;
    }

    public static bool AreIn(IReadOnlyList<Edit> edits)
    {
        for (int i = 0; i < edits.Count; i++)
        {
            if (IsAppend(edits[i]))
                return true;
        }

        return false;
    }

    /// <summary>The same edits, with each appended node after the children that its parent has in a version.</summary>
    public static Edit[] Settle(IReadOnlyList<Edit> edits, DocumentVersion version)
    {
        var pending = In(edits);

        // Pending labels sort after every stored child, so the appends to one list come together.
        pending.Sort();
        var endsOfInserts = EndsOfInserts(edits);
        var before = new DocumentReader(version);

        var lasting = new Label[pending.Count];
        for (int i = 0; i < lasting.Length; i++)
        {
            var parent = pending[i].Parent;
            var end = i > 0 && pending[i - 1].Parent == parent ? lasting[i - 1] : before.ChildBefore(parent, null)?.Label;
            if (endsOfInserts is not null && endsOfInserts.TryGetValue(parent, out var inserted) && !(end > inserted))
                end = inserted;
            lasting[i] = LabelAllocator.Between(parent, end, null);
        }

        var settled = new Edit[edits.Count];
        for (int i = 0; i < settled.Length; i++)
            settled[i] = PendingLabel.TopOf(edits[i].Target) is { } top ? edits[i].Relocated(top, lasting[pending.BinarySearch(top)]) : edits[i];
        return settled;
    }

    private static bool IsAppend(Edit edit) => edit is InsertEdit && PendingLabel.TopOf(edit.Target) == edit.Target;

    /// <summary>For each list, the highest label that it gets from the edits, pending ones aside. Null if they insert no other.</summary>
    private static Dictionary<Label, Label>? EndsOfInserts(IReadOnlyList<Edit> edits)
    {
        Dictionary<Label, Label>? ends = null;
        for (int i = 0; i < edits.Count; i++)
        {
            if (edits[i] is not InsertEdit insert || PendingLabel.TopOf(insert.Target) is not null)
                continue;
            ends ??= [];
            foreach (var (label, _) in insert.Nodes)
            {
                if (!ends.TryGetValue(label.Up, out var end) || end < label)
                    ends[label.Up] = label;
            }
        }

        return ends;
    }
}
