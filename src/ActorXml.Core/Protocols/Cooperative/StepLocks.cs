using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;

namespace ActorXml.Core.Protocols;

/// <summary>Which locks the reads and the update of a step take.</summary>
internal static class StepLocks
{
    public static List<StepLock> ForReads(ReadOnlySpan<Access> accesses)
    {
        var nodes = new Dictionary<Label, StepModes>();
        var locks = new List<StepLock>();
        void Read(Label label, StepModes modes) => nodes[label] = nodes.GetValueOrDefault(label) | StepModes.SRL | modes;
        foreach (ref readonly var access in accesses)
        {
            Read(access.Label, access.Kind is AccessKind.ReadValue or AccessKind.ReadSubtree ? StepModes.CRL : StepModes.None);
            if (access.Kind == AccessKind.ReadSubtree)
                locks.Add(new(access.Label, StepModes.SRL | StepModes.CRL | StepModes.ERL, Extent.Descendants));
            else if (access.Kind is AccessKind.ReadChildren or AccessKind.ReadAttributes)
                locks.Add(new(access.Kind == AccessKind.ReadChildren ? access.Label : access.Label.Reserved, StepModes.SRL | StepModes.ERL, Extent.Children));
            else if (access.Extent is var extent && extent != access.Label)
                Read(extent, StepModes.None);
        }

        // An operation that read both ends of an edge has read the edge. One that jumped to a node through an index has not.
        foreach (var (label, modes) in nodes)
            locks.Add(new(label, !label.IsDocument && nodes.ContainsKey(label.Parent) ? modes | StepModes.ERL : modes));
        return locks;
    }

    public static List<StepLock> ForUpdate(List<Edit> edits, List<Label> rescoped, DocumentReader before)
    {
        var locks = new List<StepLock>();
        void Insert(Label label) => locks.Add(new(label.Up, !label.IsInTag && IsUnordered(label.Up, before) ? StepModes.UnorderedIL : StepModes.IL));
        void Whole(Label label) => locks.AddRange(new(label, StepModes.DL | StepModes.EdgeDL), new(label, StepModes.DL | StepModes.EdgeDL, Extent.Descendants));
        foreach (var edit in edits)
        {
            var target = edit.Target;
            if (edit is not ValueEdit)
                locks.Add(new(target.Parent, StepModes.ISCL));
            switch (edit)
            {
                case ValueEdit:
                    locks.Add(new(target, StepModes.EL));
                    break;
                case InsertEdit:
                    Insert(target);
                    break;
                case MoveEdit move:
                    locks.Add(new(target, StepModes.ISCL | StepModes.EdgeDL));
                    Insert(move.Destination);

                    // Reading the way up from the destination keeps two crossing moves from making a cycle.
                    for (var above = move.Destination.Up; !above.IsDocument; above = above.Up)
                        locks.Add(new(above, StepModes.ERL));
                    break;
                case RenameEdit:
                    locks.Add(new(target, StepModes.DL));
                    if (target.IsInTag)
                        Insert(target);

                    // The DTD may normalise an element's attributes differently under its new name.
                    if (!target.IsInTag && !before.Version.Format.Rules.IsEmpty)
                        locks.Add(new(target.Reserved, StepModes.EL, Extent.Children));
                    break;
                default:
                    Whole(target);

                    // Merging two texts relies on nothing coming between them.
                    if (edits.Count > 1 && before.Find(target)?.Kind == NodeKind.Text)
                        locks.Add(new(target.Up, StepModes.IL));
                    break;
            }
        }

        rescoped.ForEach(Whole);
        return locks;
    }

    private static bool IsUnordered(Label parent, DocumentReader reader) =>
        reader.Version.Cooperation!.Unordered is { Count: > 0 } names && reader.Find(parent) is { } place && names.Any(place.Name.Matches);
}
