using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>
/// A path with predicates, whose nodes are found through the value index. Which criterion to search for is chosen at each
/// evaluation, from the probes' values and the document's counts. The hits are candidates, and the predicates have the last word.
/// </summary>
/// <param name="selection">The path and its predicates.</param>
/// <param name="criteria">What follows from those predicates, from where clauses, and from later steps.</param>
/// <param name="otherwise">Narrows the path where no index can.</param>
/// <param name="ranking">The order of which its consumer may want only the beginning.</param>
internal sealed class IndexSearch(Selection selection, Criterion[] criteria, Join? otherwise = null, Ranking? ranking = null)
    : Expr(selection.Start.Offset, NeedsOf(selection, criteria, otherwise), Yields.Nodes)
{
    private const int BatchGrowth = 4;

    /// <summary>From more nodes, the hits are not counted before they are listed.</summary>
    private const int MaxEstimatedStarts = 64;

    private readonly Predicates _predicates = new(selection.Conditions);
    private readonly PatternStep[] _pattern = selection.Pattern;
    private readonly Expr[] _conjuncts = [.. selection.Conditions.SelectMany(Junction.Conjuncts)];

    public Selection Selection => selection;

    public Criterion[] Criteria => criteria;

    public Join? Otherwise => otherwise;

    public override bool Streams => true;

    public override bool IsSorted => true;

    public IndexSearch RankedBy(Ranking order) => new(selection, criteria, otherwise, order);

    public override Sequence Evaluate(Run run, in Focus focus) => Select(run, focus, Starts(run, focus), Demand.All);

    public override Sequence Take(Run run, in Focus focus, int count) => Select(run, focus, Starts(run, focus), new Demand(count));

    public override bool Stream(Run run, in Focus focus, PartReceiver receive)
    {
        var starts = Starts(run, focus);
        return starts.IsEmpty || Stream(run, focus, starts, Probe(run, focus, starts), receive);
    }

    public override bool Exists(Run run, in Focus focus)
    {
        var starts = Starts(run, focus);
        try
        {
            return !Select(run, focus, starts, Demand.Any).IsEmpty;
        }
        catch (QueryException error) when (error.Code != ErrorCodes.Limit)
        {
            // A scan might have stopped before the node on which a predicate has failed.
            return !Select(run, focus, starts, new Demand(1)).IsEmpty;
        }
    }

    /// <summary>Whether all its nodes have one parent.</summary>
    public bool FindsSiblings(Run run, in Focus focus)
    {
        if (Starts(run, focus) is not { Count: 1, First.AsNode: StoredItem start })
            return false;
        return !_pattern[^1].IsDeep && NodeSearch.Descend(start, _pattern.AsSpan(..^1)).Steps == _pattern.Length - 1;
    }

    /// <summary>The path's nodes, of which the conditions are yet to be asked.</summary>
    public Sequence Unfiltered(Run run, in Focus focus)
    {
        var nodes = selection.Path.Evaluate(run, focus);
        Settle(run, []);
        return nodes;
    }

    /// <summary>Where many nodes pass, the last few are found sooner from the end of the path than among all the hits.</summary>
    public override Sequence TakeLast(Run run, in Focus focus, int count)
    {
        var starts = Starts(run, focus);
        var probed = Probe(run, focus, starts);
        long hits = probed.Length > 0 && starts.Count == 1 ? Lookup.Choose((StoredItem)starts.First.AsNode!, probed).Estimate : 0;
        for (long batch = count; batch < hits / BatchGrowth && ((StoredItem)starts.First.AsNode!).Tree.Thresholds.FewRecords.IsCrossedBy(hits); batch *= BatchGrowth)
        {
            Settle(run, []);
            var tail = selection.Path.FollowToLast(run, starts, (int)batch);
            var kept = _predicates.Apply(run, tail);
            if (kept.Count >= count || tail.Count != batch)
                return kept;
        }

        return starts.IsEmpty ? starts : Select(run, focus, starts, probed, Demand.All);
    }

    public override int Count(Run run, in Focus focus)
    {
        var starts = Starts(run, focus);
        var probed = Probe(run, focus, starts);
        var lookup = probed.Length > 0 && starts.Count == 1 ? Lookup.Choose((StoredItem)starts.First.AsNode!, probed) : null;
        if (lookup is null || !SettlesAll(lookup) || lookup.Count(run) is not { } count)
            return starts.IsEmpty ? 0 : CountOneByOne(run, focus, starts, probed);
        otherwise?.CostOfSearches(run, focus).Add(lookup.Visited, starts);
        return checked((int)count);
    }

    private static Needs NeedsOf(Selection selection, Criterion[] criteria, Join? otherwise) => criteria.SelectMany(criterion => criterion.Tests)
        .Aggregate(selection.Path.Needs | Needs.Of(selection.Conditions).Without(Need.Focus) | Needs.Of(otherwise), (all, test) => all | test.Needs);

    private static bool AreStored(in Sequence starts)
    {
        foreach (var start in starts)
        {
            if (start.AsNode is not StoredItem { Kind: NodeKind.Document or NodeKind.Element })
                return false;
        }

        return true;
    }

    private Sequence Starts(Run run, in Focus focus)
    {
        run.EnsureStack(Offset);
        return selection.Start.Evaluate(run, focus);
    }

    private Probed[] Probe(Run run, in Focus focus, in Sequence starts)
    {
        if (otherwise?.CostOfSearches(run, focus).ExceedsJoin(run) == true)
            return [];
        if (!starts.IsEmpty && AreStored(starts))
            return new Prober(run, focus, starts).Probe(criteria);
        for (int i = 0; i < criteria.Length; i++)
            run.Explanation?.Scanned(criteria[i].Source, "its nodes are not elements of a stored document");
        return [];
    }

    private bool SettlesAll(Lookup lookup) => Array.TrueForAll(_conjuncts, conjunct => lookup.Settled.Any(criterion => criterion.Source == conjunct));

    private Sequence Select(Run run, in Focus focus, in Sequence starts, Demand demand) =>
        starts.IsEmpty ? starts : Select(run, focus, starts, Probe(run, focus, starts), demand);

    private Sequence Select(Run run, in Focus focus, in Sequence starts, Probed[] probed, Demand demand)
    {
        if (Leading(run, starts, probed) is { } leading)
            return leading;
        if (!MustScan(run, starts, probed, demand))
            return Search(run, focus, starts, probed, demand);
        var gatherer = new PartGatherer(demand.Count);
        Scan(run, starts, gatherer.Add);
        return gatherer.ToSequence(NodeOrder.Sorted);
    }

    private bool Stream(Run run, in Focus focus, in Sequence starts, Probed[] probed, PartReceiver receive) =>
        Leading(run, starts, probed) is { } leading ? receive(leading)
        : MustScan(run, starts, probed, Demand.All) ? Scan(run, starts, receive)
        : receive(Search(run, focus, starts, probed, Demand.All));

    private int CountOneByOne(Run run, in Focus focus, in Sequence starts, Probed[] probed)
    {
        long count = 0;
        Stream(run, focus, starts, probed, part => (count += part.Count) >= 0);
        return checked((int)count);
    }

    /// <summary>Null unless the consumer wants only the beginning of an order, and the index can give that.</summary>
    private Sequence? Leading(Run run, in Sequence starts, Probed[] probed)
    {
        if (ranking is null || starts is not { Count: 1, First.AsNode: StoredItem { Kind: NodeKind.Document or NodeKind.Element } scope } || ranking.Leading(run, scope, probed) is not { } leading)
            return null;
        Settle(run, []);
        return _predicates.Apply(run, leading);
    }

    /// <summary>The index gives its hits in the order of their values, so it must list them all before it can give the first.</summary>
    private bool MustScan(Run run, in Sequence starts, Probed[] probed, Demand demand)
    {
        if (!run.HasLargeDocuments || probed.Length == 0)
            return run.HasLargeDocuments && otherwise is null;
        if (!demand.InOrder || starts.Count > MaxEstimatedStarts)
            return false;

        long hits = 0;
        foreach (var start in starts)
            hits += Lookup.Choose((StoredItem)start.AsNode!, probed).Estimate;
        if (!run.AreTooManyToList(hits))
            return false;
        for (int i = 0; i < criteria.Length; i++)
            run.Explanation?.Scanned(criteria[i].Source, "the index has too many hits to list within MaxQueryMemory");
        return true;
    }

    private bool Scan(Run run, in Sequence starts, PartReceiver receive)
    {
        Settle(run, []);
        var sieve = new Sieve(run, _predicates);
        return selection.Path.StreamFrom(run, starts, 0, _conjuncts.Length == 0 ? receive : part => sieve.Sift(part, receive, out _));
    }

    private Sequence Search(Run run, in Focus focus, in Sequence starts, Probed[] probed, Demand demand)
    {
        if (probed.Length == 0)
        {
            Settle(run, []);
            return _predicates.Apply(run, otherwise?.Evaluate(run, focus) ?? selection.Path.Follow(run, starts, Demand.All), demand.Count);
        }

        // If the first few may be enough, ask for ever more candidates instead of all.
        for (long limit = starts.Count == 1 ? demand.Count : int.MaxValue; ; limit *= BatchGrowth)
        {
            var (candidates, areAll, visited) = Candidates(run, starts, probed, demand with { Count = (int)Math.Min(limit, int.MaxValue) });
            var kept = _predicates.Apply(run, candidates, demand.Count);
            otherwise?.CostOfSearches(run, focus).Add(visited - kept.Count, starts);
            if (areAll || kept.Count >= demand.Count)
                return kept;
        }
    }

    private (Sequence Nodes, bool AreAll, long Visited) Candidates(Run run, in Sequence starts, Probed[] probed, Demand demand)
    {
        var found = run.NewList();
        IReadOnlyList<Criterion>? settled = null;
        var (areAll, visited) = (true, 0L);
        foreach (var start in starts)
        {
            var lookup = Lookup.Choose((StoredItem)start.AsNode!, probed);
            var outcome = lookup.Find(run, found, demand);
            found.RequireRoom();
            areAll &= outcome.IsComplete;
            visited += otherwise is null ? 0 : lookup.Visited;
            settled = !outcome.IsExact ? [] : settled is null ? lookup.Settled : Common(settled, lookup.Settled);
        }

        Settle(run, settled!);
        if (starts.Order != NodeOrder.Disjoint)
            DocumentOrder.Sort(found);
        bool areDisjoint = starts.Order == NodeOrder.Disjoint && (_pattern[^1].Test.Kind == NodeKind.Attribute || !Array.Exists(_pattern, step => step.IsDeep));
        return (run.Finish(found, areDisjoint ? NodeOrder.Disjoint : NodeOrder.Sorted), areAll, visited);
    }

    private static IReadOnlyList<Criterion> Common(IReadOnlyList<Criterion> one, IReadOnlyList<Criterion> other) =>
        one.SequenceEqual(other, ReferenceEqualityComparer.Instance) ? one : [.. one.Intersect<Criterion>(other, ReferenceEqualityComparer.Instance)];

    /// <summary>Says which conditions need not be asked. A criterion from a later step is never whole, and that step's own search sets its flag.</summary>
    private void Settle(Run run, IReadOnlyList<Criterion> settled)
    {
        otherwise?.Condition.Settle(run, false);
        foreach (var criterion in criteria)
        {
            if (criterion.IsWhole)
                criterion.Source.Settle(run, false);
        }

        for (int i = 0; i < settled.Count; i++)
            settled[i].Source.Settle(run, true);
    }
}
