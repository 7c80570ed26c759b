namespace ActorXml.Core.Comparing;

/// <summary>
/// Aligns two sequences by the fewest insertions, deletions and replacements. A longest common subsequence knows no replacement, so among
/// equal items it can take an edit at each end for a shift of all between: 0000 to 6007 keeps the first two zeros, and not the middle ones.
/// </summary>
internal static class ShortestEdit
{
    /// <summary>Bounds the search's time and memory.</summary>
    private const int MaxEdits = 512;

    private const int Unreached = int.MinValue / 2;

    /// <summary>How many edits an alignment takes.</summary>
    public static int CostOf(List<(int Left, int Right)> pairs, int leftLength, int rightLength) =>
        Alignment.Gaps(pairs, leftLength, rightLength).Sum(gap => Math.Max(gap.Left.GetOffsetAndLength(leftLength).Length, gap.Right.GetOffsetAndLength(rightLength).Length));

    /// <summary>The positions of the items that stay. Null if it takes more edits than that, or too many to search for.</summary>
    public static List<(int Left, int Right)>? Of(ulong[] left, ulong[] right, int most = int.MaxValue)
    {
        // Row d holds how far into the left d edits reach along each diagonal, from -d to d. On diagonal k, right = left - k.
        List<int[]> rows = [];
        int last = left.Length - right.Length;
        for (int d = 0; d <= Math.Min(most, MaxEdits) && Math.Abs(last) <= MaxEdits; d++)
        {
            rows.Add(new int[(2 * d) + 1]);
            for (int k = -d; k <= d; k++)
            {
                int x = Entry(rows, d, k, left.Length, right.Length).X;
                rows[d][k + d] = x < 0 ? Unreached : x + left.AsSpan(x).CommonPrefixLength(right.AsSpan(x - k));
            }

            if (Reach(rows, d, last) == left.Length)
                return WayBack(rows, left.Length, right.Length);
        }

        return null;
    }

    private static List<(int Left, int Right)> WayBack(List<int[]> rows, int leftLength, int rightLength)
    {
        List<(int, int)> pairs = [];
        for (int d = rows.Count - 1, k = leftLength - rightLength; d >= 0; d--)
        {
            var (start, from) = Entry(rows, d, k, leftLength, rightLength);
            for (int x = Reach(rows, d, k) - 1; x >= start; x--)
                pairs.Add((x, x - k));
            k = from;
        }

        pairs.Reverse();
        return pairs;
    }

    private static int Reach(List<int[]> rows, int d, int k) => Math.Abs(k) <= d ? rows[d][k + d] : Unreached;

    /// <summary>Where a diagonal is entered after one more edit, and from which. A replacement wins a tie.</summary>
    private static (int X, int From) Entry(List<int[]> rows, int d, int k, int leftLength, int rightLength)
    {
        if (d == 0)
            return (0, 0);
        (int X, int From) best = (Unreached, k);
        foreach (var (from, step) in (ReadOnlySpan<(int, int)>)[(k, 1), (k - 1, 1), (k + 1, 0)])
        {
            int x = Reach(rows, d - 1, from) + step;
            if (x > best.X && x >= 0 && x <= leftLength && x - k <= rightLength)
                best = (x, from);
        }

        return best;
    }
}
