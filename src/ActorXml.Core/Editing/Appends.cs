using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>Gives appended nodes their lasting labels, at the moment when their commit takes its place in the log.</summary>
internal static class Appends
{
    /// <summary>The appended nodes that the edits insert.</summary>
    public static IEnumerable<Label> In(IReadOnlyList<Edit> edits) => edits.Where(IsAppend).Select(edit => edit.Target);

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
        List<Label> pending = [.. In(edits)];
        pending.Sort();
        var ends = EndsOfLists(pending, edits, new DocumentReader(version));

        var lasting = new Label[pending.Count];
        for (int i = 0; i < lasting.Length; i++)
        {
            var parent = pending[i].Parent;
            ends[parent] = lasting[i] = LabelAllocator.Between(parent, ends[parent], null);
        }

        var settled = new Edit[edits.Count];
        for (int i = 0; i < settled.Length; i++)
            settled[i] = PendingLabel.TopOf(edits[i].Target) is { } top ? edits[i].Relocated(top, lasting[pending.BinarySearch(top)]) : edits[i];
        return settled;
    }

    private static bool IsAppend(Edit edit) => edit is InsertEdit && PendingLabel.TopOf(edit.Target) == edit.Target;

    /// <summary>For each list, the highest label that it has before the edits or gets from them, pending ones aside.</summary>
    private static Dictionary<Label, Label?> EndsOfLists(List<Label> pending, IReadOnlyList<Edit> edits, DocumentReader before)
    {
        var ends = new Dictionary<Label, Label?>(1);
        foreach (var parent in pending.Select(label => label.Parent))
        {
            if (!ends.ContainsKey(parent))
                ends[parent] = before.ChildBefore(parent, null)?.Label;
        }

        foreach (var insert in edits.OfType<InsertEdit>().Where(insert => PendingLabel.TopOf(insert.Target) is null))
        {
            foreach (var (label, _) in insert.Nodes)
            {
                if (ends.TryGetValue(label.Up, out var end) && !(end > label))
                    ends[label.Up] = label;
            }
        }

        return ends;
    }
}
