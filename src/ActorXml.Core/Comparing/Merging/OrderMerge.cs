// Merges the orders of three lists. An item is a number: those below the base's length are the base's, in its order, and
// the others are new. A side's longest run in the base's order has stayed; it has put each other item after one of those.
//
//   base    0 1 2 3        ours has put 4 after 1, theirs has put 3 first and deleted 2
//   ours    0 1 4 2 3
//   theirs  3 0 1          merged: 3 0 1 4

namespace ActorXml.Core.Comparing;

/// <summary>What the two sides have put at one place, and then the item that has stayed after it. The last has none.</summary>
/// <param name="Ours">In our order.</param>
/// <param name="Theirs">In their order.</param>
/// <param name="AreTheirsFirst">Whether theirs stand before a deleted item, and ours after it.</param>
/// <param name="Stayed">An item of the base.</param>
internal sealed record ListPlace(List<int> Ours, List<int> Theirs, bool AreTheirsFirst, int? Stayed);

internal sealed class OrderMerge
{
    private readonly int _length;
    private readonly int[] _ours, _theirs;
    private readonly bool[] _isInBoth;

    // The items that each side has put somewhere, each with the item of the base before which that is.
    private readonly List<(int Gap, int Item)> _byUs, _byThem;

    public OrderMerge(int baseLength, int[] ours, int[] theirs)
    {
        _length = baseLength;
        _ours = ours;
        _theirs = theirs;
        _isInBoth = new bool[baseLength];
        foreach (int item in ours.Intersect(theirs).Where(item => item < baseLength))
            _isInBoth[item] = true;
        _byUs = Placed(ours);
        _byThem = Placed(theirs);
    }

    private IEnumerable<int> MovedByBoth => _byUs.Select(put => put.Item).Intersect(_byThem.Select(put => put.Item));

    private IEnumerable<int> AllPlaced => _byUs.Concat(_byThem).Select(put => put.Item);

    /// <summary>The items that one side has moved, and that the other's list lacks.</summary>
    public IEnumerable<int> MovedByOneAndMissing() => AllPlaced.Where(item => item < _length && !IsInBoth(item));

    /// <summary>The items that both sides have moved, to different places.</summary>
    public IEnumerable<int> Contested()
    {
        var both = MovedByBoth.ToHashSet();
        if (both.Count == 0)
            return [];

        // An item that only one side has moved stands differently in the two lists anyway.
        var single = AllPlaced.Except(both).ToHashSet();
        IEnumerable<int> Comparable(int[] side) => side.Where(item => both.Contains(item) || (IsInBoth(item) && !single.Contains(item)));
        return Comparable(_ours).Zip(Comparable(_theirs)).Where(pair => pair.First != pair.Second).SelectMany(pair => new[] { pair.First, pair.Second }).Intersect(both);
    }

    /// <param name="isKept">Whether an item is in the result at all.</param>
    /// <param name="preferred">Whose place counts for an item that both have moved.</param>
    public List<ListPlace> Places(Func<int, bool> isKept, Side preferred)
    {
        HashSet<int> placed = [.. AllPlaced], byBoth = [.. MovedByBoth];
        Queue<(int Gap, int Item)> Counting(List<(int Gap, int Item)> puts, Side side) => new(puts.Where(put => (side == preferred || !byBoth.Contains(put.Item)) && isKept(put.Item)));
        Queue<(int Gap, int Item)> oursLeft = Counting(_byUs, Side.Ours), theirsLeft = Counting(_byThem, Side.Theirs);

        List<ListPlace> places = [];
        for (int next = 0; next <= _length; next++)
        {
            if (next < _length && (placed.Contains(next) || !isKept(next)))
                continue;
            bool areTheirsFirst = oursLeft.TryPeek(out var one) && theirsLeft.TryPeek(out var other) && other.Gap < one.Gap;
            places.Add(new(TakeUpTo(oursLeft, next), TakeUpTo(theirsLeft, next), areTheirsFirst, next < _length ? next : null));
        }

        return places;
    }

    private static List<int> TakeUpTo(Queue<(int Gap, int Item)> placed, int gap)
    {
        List<int> taken = [];
        while (placed.TryPeek(out var put) && put.Gap <= gap)
            taken.Add(placed.Dequeue().Item);
        return taken;
    }

    private bool IsInBoth(int item) => item < _length && _isInBoth[item];

    private List<(int Gap, int Item)> Placed(int[] side)
    {
        // What the other side lacks has no say here, so that the same new order is read the same way on both.
        var stayed = new Queue<int>(Alignment.Rising([.. side.Where(IsInBoth)], item => item));
        List<(int, int)> placed = [];
        int gap = 0;
        foreach (int item in side)
        {
            int limit = stayed.TryPeek(out int next) ? next : _length;
            bool hasStayed = IsInBoth(item) ? item == limit : item >= gap && item < limit;
            if (!hasStayed)
            {
                placed.Add((gap, item));
                continue;
            }

            gap = item + 1;
            if (item == limit)
                stayed.Dequeue();
        }

        return placed;
    }
}
