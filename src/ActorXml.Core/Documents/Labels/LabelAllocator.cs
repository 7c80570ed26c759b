// A level of a label is any number of even overflow divisions and then one odd division of at least 3. Where no odd
// number is free between two neighbours, the new label takes an overflow division and starts a fresh range behind it.
// A fresh range starts in its middle, so that repeated inserts at one place count up or down through it instead of
// overflowing again. From the second overflow on the range is wide, and its first step is a long jump: the gap that this
// leaves is eaten from both ends in turn, which is what inserting between the two newest nodes needs.

namespace ActorXml.Core.Documents;

internal static class LabelAllocator
{
    private const long First = 3, NarrowMiddle = 97, WideMiddle = (1 << 26) + 1, Jump = 1 << 24;
    private const int WideFrom = 2;

    /// <summary>A new label one level below the parent, between two of its children. Null stands for an open end.</summary>
    public static Label Between(Label parent, Label? left, Label? right)
    {
        // Beside an appended node that has not committed, the new one joins that node's zone.
        bool isLeftPending = PendingLabel.IsAppended(parent, left);
        return isLeftPending || PendingLabel.IsAppended(parent, right)
            ? Allocate(PendingLabel.ZoneOf(parent, (isLeftPending ? left : right)!.Value), isLeftPending ? left : null, right)
            : Allocate(parent, left, right);
    }

    private static Label Allocate(Label parent, Label? left, Label? right)
    {
        ReadOnlySpan<long> low = Level(parent, left), high = Level(parent, right);
        var level = new ByteWriter(16);
        Span<byte> code = stackalloc byte[Division.MaxLength];
        for (int overflows = 0; ; overflows++)
        {
            long? below = low.IsEmpty ? null : low[0], above = high.IsEmpty ? null : high[0];
            long division = FreeOdd(below, above, overflows) ?? Overflow(below, above);
            level.Raw(code[..Division.Write(division, code)]);
            if (long.IsOddInteger(division))
                return parent.Append(level.Written);
            low = division == below ? low[1..] : [];
            high = division == above ? high[1..] : [];
        }
    }

    private static long[] Level(Label parent, Label? child) => child is { } label ? [.. Division.ReadAll(label.Bytes[parent.Length..])] : [];

    private static long Overflow(long? below, long? above) => below is { } low ? (low + 1) & ~1 : Math.Min(2, above!.Value);

    private static long? FreeOdd(long? below, long? above, int overflows)
    {
        bool wide = overflows >= WideFrom;
        long first = below is { } low ? (low + 1) | 1 : First, last = above is { } high ? (high - 2) | 1 : long.MaxValue;
        if (first > last)
            return null;
        if (below is null && above is null)
            return overflows == 0 ? First : wide ? WideMiddle : NarrowMiddle;
        if (above is null)
            return wide && below == WideMiddle ? WideMiddle + Jump : first;
        if (below is null)
            return wide && above == WideMiddle ? WideMiddle - Jump : last;
        if (wide && below >= WideMiddle && above <= WideMiddle + Jump)
            return below - WideMiddle <= WideMiddle + Jump - above ? first : last;
        if (wide && below >= WideMiddle - Jump && above <= WideMiddle)
            return WideMiddle - above <= below - (WideMiddle - Jump) ? last : first;
        return (first + last) / 2 | 1;
    }
}
