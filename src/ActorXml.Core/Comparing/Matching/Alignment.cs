namespace ActorXml.Core.Comparing;

/// <summary>Finds what two sequences have in common, in order.</summary>
internal static class Alignment
{
    /// <summary>After so many differences a search keeps its best way so far and starts again, which bounds its time and memory.</summary>
    private const int MaxDifferences = 512;

    /// <summary>The positions of a long common subsequence. It is a longest one unless the sequences are long and differ much.</summary>
    public static List<(int Left, int Right)> Of<T>(IReadOnlyList<T> left, IReadOnlyList<T> right)
        where T : notnull
    {
        // What only one of them has can be left out, and that is most of what differs.
        Dictionary<T, int> numbers = [];
        int[] leftNumbers = [.. left.Select(item => numbers.TryGetValue(item, out int known) ? known : numbers[item] = numbers.Count)];
        int[] rightNumbers = [.. right.Select(item => numbers.GetValueOrDefault(item, -1))];
        int[] leftCounts = CountsOf(leftNumbers, numbers.Count), rightCounts = CountsOf(rightNumbers, numbers.Count);
        int[] leftAt = [.. Enumerable.Range(0, left.Count).Where(i => rightCounts[leftNumbers[i]] > 0)];
        int[] rightAt = [.. Enumerable.Range(0, right.Count).Where(i => rightNumbers[i] >= 0)];
        int[] a = Array.ConvertAll(leftAt, i => leftNumbers[i]), b = Array.ConvertAll(rightAt, i => rightNumbers[i]);

        // In long sequences, items that stand once in each keep the search from losing its way across a large change.
        var anchors = a.Length + b.Length <= MaxDifferences ? [] : UniquePairs(a, b, number => leftCounts[number] == 1 && rightCounts[number] == 1);
        List<(int Left, int Right)> pairs = [];
        var (x, y) = (0, 0);
        foreach (var anchor in anchors)
        {
            Search(a.AsSpan(0, anchor.Left), b.AsSpan(0, anchor.Right), x, y, pairs);
            pairs.Add(anchor);
            (x, y) = (anchor.Left + 1, anchor.Right + 1);
        }

        Search(a, b, x, y, pairs);
        return pairs.ConvertAll(pair => (leftAt[pair.Left], rightAt[pair.Right]));
    }

    /// <summary>The heaviest run of items whose positions rise. Positions are distinct and not negative.</summary>
    public static List<T> Rising<T>(List<T> items, Func<T, int> positionOf, Func<T, long>? weightOf = null)
    {
        int[] positions = [.. items.Select(positionOf)];
        if (Enumerable.Range(1, Math.Max(0, positions.Length - 1)).All(i => positions[i - 1] < positions[i]))
            return items;

        // A Fenwick tree gives the best run that ends below a position. Items are counted from 1, so that 0 is none.
        var tree = new (long Weight, int Item)[positions.Max() + 2];
        int[] previous = new int[items.Count + 1];
        (long Weight, int Item) BestBelow(int position)
        {
            (long Weight, int Item) best = default;
            for (int at = position; at > 0; at -= at & -at)
                best = tree[at].Weight > best.Weight ? tree[at] : best;
            return best;
        }

        for (int i = 0; i < items.Count; i++)
        {
            (long weight, previous[i + 1]) = BestBelow(positions[i]);
            weight += weightOf?.Invoke(items[i]) ?? 1;
            for (int at = positions[i] + 1; at < tree.Length; at += at & -at)
                tree[at] = weight > tree[at].Weight ? (weight, i + 1) : tree[at];
        }

        List<T> run = [];
        for (int item = BestBelow(tree.Length - 1).Item; item > 0; item = previous[item])
            run.Add(items[item - 1]);
        run.Reverse();
        return run;
    }

    /// <summary>The stretches before, between and after some pairs, except those that are empty on both sides.</summary>
    public static IEnumerable<(Range Left, Range Right)> Gaps(IEnumerable<(int Left, int Right)> pairs, int leftLength, int rightLength)
    {
        var (x, y) = (0, 0);
        foreach (var (left, right) in pairs.Append((leftLength, rightLength)))
        {
            if (left > x || right > y)
                yield return (x..left, y..right);
            (x, y) = (left + 1, right + 1);
        }
    }

    private static int[] CountsOf(int[] numbers, int distinct)
    {
        int[] counts = new int[distinct];
        foreach (int number in numbers.Where(number => number >= 0))
            counts[number]++;
        return counts;
    }

    private static List<(int Left, int Right)> UniquePairs(int[] a, int[] b, Func<int, bool> isUnique)
    {
        var inRight = b.Index().Where(item => isUnique(item.Item)).ToDictionary(item => item.Item, item => item.Index);
        return Rising<(int Left, int Right)>([.. a.Index().Where(item => isUnique(item.Item)).Select(item => (item.Index, inRight[item.Item]))], pair => pair.Right);
    }

    private static void Search(ReadOnlySpan<int> a, ReadOnlySpan<int> b, int x, int y, List<(int, int)> pairs)
    {
        while (x < a.Length && y < b.Length)
        {
            var (advancedX, advancedY) = SearchSome(a[x..], b[y..], (x, y), pairs);
            x += advancedX;
            y += advancedY;
        }
    }

    /// <summary>Myers' greedy search. Row d holds how far d differences reach along each diagonal, or -1. Gives where it stopped.</summary>
    private static (int X, int Y) SearchSome(ReadOnlySpan<int> a, ReadOnlySpan<int> b, (int X, int Y) origin, List<(int, int)> pairs)
    {
        List<int[]> rows = [];
        (int X, int Y, int Row, int Column) furthest = (0, 0, 0, 0);
        while (rows.Count <= MaxDifferences && (furthest.X < a.Length || furthest.Y < b.Length))
        {
            int d = rows.Count;
            rows.Add(new int[d + 1]);
            for (int column = 0; column <= d; column++)
            {
                int x = Entry(rows, d, column, a.Length, b.Length).X, diagonal = (2 * column) - d;
                rows[d][column] = x = x < 0 ? x : x + a[x..].CommonPrefixLength(b[(x - diagonal)..]);
                if (x >= 0 && (2 * x) - diagonal > furthest.X + furthest.Y)
                    furthest = (x, x - diagonal, d, column);
            }
        }

        int first = pairs.Count;
        for (var (d, column) = (furthest.Row, furthest.Column); d >= 0; d--)
        {
            var (start, from) = Entry(rows, d, column, a.Length, b.Length);
            for (int x = rows[d][column] - 1; x >= start; x--)
                pairs.Add((origin.X + x, origin.Y + x - ((2 * column) - d)));
            column = from;
        }

        pairs.Reverse(first, pairs.Count - first);
        return (furthest.X, furthest.Y);
    }

    /// <summary>Where a diagonal is entered from the row before, and from which of that row's columns.</summary>
    private static (int X, int From) Entry(List<int[]> rows, int d, int column, int leftLength, int rightLength)
    {
        if (d == 0)
            return (0, 0);
        int[] before = rows[d - 1];
        int bySkippingLeft = column > 0 && before[column - 1] >= 0 && before[column - 1] < leftLength ? before[column - 1] + 1 : -1;
        int bySkippingRight = column < d && before[column] >= 0 && before[column] - ((2 * column) - d) <= rightLength ? before[column] : -1;
        return bySkippingLeft > bySkippingRight ? (bySkippingLeft, column - 1) : (bySkippingRight, column);
    }
}
