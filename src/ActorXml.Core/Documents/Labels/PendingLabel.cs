// Appends to one list commute, so their order is not known until they commit. Until then an appended node has a label in
// its transaction's own zone, which sorts after every stored child:
//
//   parent . Marker . 2 × (transaction + 1) . 3, 5, 7 …
//
// The first two divisions are even, so the three are one level. The log gives the node its lasting label.

namespace ActorXml.Core.Documents;

internal static class PendingLabel
{
    private const long Zones = 1L << 38;

    /// <summary>The highest even division. Its bytes can stand nowhere else in a label.</summary>
    private static ReadOnlySpan<byte> Marker => [0xF8, 0xFF, 0xFF, 0xFF, 0xFF, 0xFE];

    /// <summary>The label of a transaction's appended node. A higher position is further to the right.</summary>
    public static Label Of(Label parent, long transaction, int position)
    {
        Span<byte> level = stackalloc byte[3 * Division.MaxLength];
        Marker.CopyTo(level);
        int length = Marker.Length + Division.Write(2 * ((transaction % Zones) + 1), level[Marker.Length..]);
        length += Division.Write(3 + (2L * position), level[length..]);
        return parent.Append(level[..length]);
    }

    /// <summary>The appended node at or above a label, if there is one. There is at most one.</summary>
    public static Label? TopOf(Label label) => label.Bytes.IndexOf(Marker) is >= 0 and var start ? label.Prefix(Division.LevelEnd(label.Bytes, start)) : null;

    /// <summary>Whether a child of this parent is itself an appended node.</summary>
    public static bool IsAppended(Label parent, Label? child) => child is { } label && label.Bytes[parent.Length..].StartsWith(Marker);

    /// <summary>What the labels in an appended child's zone start with.</summary>
    public static Label ZoneOf(Label parent, Label child)
    {
        int transaction = parent.Length + Marker.Length;
        return child.Prefix(transaction + Division.LengthAt(child.Bytes[transaction]));
    }

    /// <summary>The lowest position that is to the right of an appended child.</summary>
    public static int PositionAfter(Label parent, Label child) => (int)((Division.ReadAll(child.Bytes[ZoneOf(parent, child).Length..])[0] - 1) / 2);
}
