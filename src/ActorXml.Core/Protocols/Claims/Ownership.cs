using ActorXml.Core.Documents;

namespace ActorXml.Core.Protocols;

/// <summary>
/// Which owner has which labels. Boundaries cut the document into ranges, each a subtree or a run of neighbouring
/// subtrees. The nodes above them, which are the root and the ancestors of a boundary, belong to the document's own actor.
/// </summary>
internal sealed class Ownership(int maxRecords)
{
    public const int Spine = -1;

    /// <summary>Bounds the cost of moving one claim. Those that stay behind take another visit.</summary>
    private const int MaxOvertaken = 64;

    /// <summary>The ranges of a huge document are longer, or cutting it up and keeping their actors would cost its size.</summary>
    private const int MostFullRanges = 256;

    // Range i starts at _starts[i]; the first starts at the document node.
    private List<Label> _starts = [Label.Document];
    private SortedKeys _search = new([[]]);

    public Ownership Copy() => new(maxRecords) { _starts = [.. _starts], _search = _search };

    public int OwnerOf(Label label)
    {
        if (label.IsDocument || Division.LevelEnd(label.Bytes, 0) == label.Length)
            return Spine;
        int low = _search.IndexOf(label.Bytes);
        return low + 1 < _starts.Count && label.IsAncestorOf(_starts[low + 1]) ? Spine : low;
    }

    /// <summary>Moves the spine's claims ahead of the others, as far as that is allowed, keeping the order of both. Gives their number.</summary>
    public int MoveSpineFirst(Span<Claim> claims)
    {
        int ahead = 0;
        for (int i = 0; i < claims.Length && i - ahead <= MaxOvertaken && !(claims[i].FollowsEarlier && i > ahead); i++)
        {
            if (OwnerOf(claims[i].Resource.Label) != Spine)
                continue;
            if (i > ahead)
            {
                var moved = claims[i];
                claims[ahead..i].CopyTo(claims[(ahead + 1)..]);
                claims[ahead] = moved;
            }

            ahead++;
        }

        return ahead;
    }

    /// <summary>How a range should change given its size now: split if it is over the bound, merge if it and a neighbour are well under.</summary>
    public Resize? Assess(int range, PageTree nodes)
    {
        long first = RankOf(range, nodes), end = RankOf(range + 1, nodes);
        long bound = Math.Max(maxRecords, nodes.Count / MostFullRanges);
        if (end - first > bound)
            return Cuts(_starts[range], first, end, nodes, step: Math.Max(1, bound / 2)) is { Count: > 0 } cuts ? new(range, 1, cuts) : null;
        if (range + 1 < _starts.Count && RankOf(range + 2, nodes) - first <= bound / 2)
            return new(range, 2, []);
        return range > 0 && end - RankOf(range - 1, nodes) <= bound / 2 ? new(range - 1, 2, []) : null;
    }

    public void Apply(Resize resize)
    {
        _starts.RemoveRange(resize.First + 1, resize.Count - 1);
        _starts.InsertRange(resize.First + 1, resize.Cuts);
        _search = new([.. _starts.Select(start => start.Bytes.ToArray())]);
    }

    private long RankOf(int range, PageTree nodes) => range == 0 ? 0 : range < _starts.Count ? nodes.RankOf(_starts[range].Bytes) : nodes.Count;

    private static List<Label> Cuts(Label start, long first, long end, PageTree nodes, long step)
    {
        long slack = step / 4;
        var cuts = new List<Label>();
        for (long rank = first + step; rank < end; rank += step)
        {
            // The highest node that starts near the ideal place, so that few nodes end up above the subtrees.
            Label key = new(nodes.KeyNear(rank, slack / 2)), earlier = new(nodes.KeyNear(rank - Math.Max(1, slack), slack / 2));
            if (!(key > earlier))
                continue;
            var cut = key.Prefix(Division.NodeEnd(key.Bytes, earlier.CommonAncestor(key).Length));
            if (cut > (cuts.Count > 0 ? cuts[^1] : start))
                cuts.Add(cut);
        }

        return cuts;
    }
}

/// <summary>Replaces some neighbouring ranges by one more than there are cuts.</summary>
internal sealed record Resize(int First, int Count, List<Label> Cuts);
