// Two transactions may insert into the same gap at once: one at the end of a group, the other at the start of the next.
// Neither sees the other's node, so they split the gap at a fence that each works out alone, and keep to their side.
// The fence is the smallest label in the gap that is a prefix of the right neighbour followed by one fixed division.
// Inserts on either side leave it where it is, deleting the right neighbour can only raise it, and deleting the left one
// can only lower it. So it never passes a label that is not committed yet.

using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

internal static class GroupFence
{
    /// <summary>Odd, and above the divisions that ordinary inserts reach.</summary>
    private const long FenceDivision = (1 << 27) - 3;

    /// <summary>Null in the rare gap that has none. Null also stands for an open end.</summary>
    public static Label? Between(Label parent, Label? left, Label? right)
    {
        var divisions = right is { } end ? Division.ReadAll(end.Bytes[parent.Length..]) : [];
        if (divisions.Count > 0)
            divisions[^1]--;
        var prefix = parent;
        for (int next = 0; ; prefix = Append(prefix, divisions[next++]))
        {
            var fence = Append(prefix, FenceDivision);
            if ((left is not { } low || fence > low) && (right is not { } high || fence < high))
                return fence;
            if (next == divisions.Count)
                return null;
        }
    }

    private static Label Append(Label label, long division)
    {
        Span<byte> code = stackalloc byte[Division.MaxLength];
        return label.Append(code[..Division.Write(division, code)]);
    }
}
