using ActorXml.Core.Documents;

namespace ActorXml.Core.Accesses;

/// <summary>When one access depends on another's write, decided from labels and keys without looking at the document.</summary>
internal static class AccessConflict
{
    /// <summary>Whether the access could have come out differently after the write. A write counts as reading what it changes.</summary>
    public static bool IsAffected(in Access access, in Access write)
    {
        switch (write.Kind)
        {
            case AccessKind.WriteEdge:
                return access.Kind is AccessKind.ReadEdge or AccessKind.WriteEdge && access.Edge == write.Edge && access.Label == write.Label;
            case AccessKind.Append:
                return access.Kind == AccessKind.ReadEnd && access.Label == write.Label;
            case AccessKind.WriteNamed:
                return access.Kind == AccessKind.ReadNamed && NameKey.Meet(access.Key, write.Key)
                    && (access.Axis == Axis.Attribute) == (write.Axis == Axis.Attribute) && access.Region.Contains(write.Label);
            case AccessKind.WriteValued:
                return NameKey.Meet(access.Key, write.Key)
                    && (access.Kind == AccessKind.ReadValued ? access.Region.Contains(write.Label) : access.Kind == AccessKind.WriteValued && access.IsId && write.IsId)
                    && ValueSet.Meet(access.Values, write.Values);
        }

        if (access.Kind is AccessKind.ReadSubtree or AccessKind.Delete or AccessKind.Rewrite && access.Label.Contains(write.Label))
            return true;
        return write.Kind switch
        {
            AccessKind.SetValue => access.Kind is AccessKind.ReadValue or AccessKind.SetValue && access.Label == write.Label,
            AccessKind.Rename => (access.Kind is AccessKind.ReadName or AccessKind.Rename && access.Label == write.Label) || Lists(access, write.Label),
            _ => write.Label.Contains(access.Label) || Lists(access, write.Label),
        };
    }

    public static bool AnyAffected(ReadOnlySpan<Access> accesses, ReadOnlySpan<Access> writes)
    {
        foreach (ref readonly var write in writes)
        {
            foreach (ref readonly var access in accesses)
            {
                if (IsAffected(access, write))
                    return true;
            }
        }

        return false;
    }

    private static bool Lists(in Access access, Label node) =>
        access.Kind is AccessKind.ReadChildren or AccessKind.ReadAttributes && access.Label.IsAncestorOf(node)
        && node.Parent == access.Label && node.IsInTag == (access.Kind == AccessKind.ReadAttributes);
}
