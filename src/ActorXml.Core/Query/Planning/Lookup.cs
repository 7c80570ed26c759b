using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>One way to find the candidates below one node: ranges to search, whose hits are put together.</summary>
internal sealed class Lookup
{
    private readonly List<(NodeSearch Search, ValueRange Range, KeyTest Test)> _parts = new(1);

    // The criteria that hold for every candidate, unless a search says that it is not sure.
    private readonly List<Criterion> _settled = new(1);
    private List<NodeSearch>? _needOneKeyEach;
    private List<Condition>? _alsoAnswered;
    private long? _estimate;
    private bool _keepsBoundsApart;

    /// <summary>About how many candidates it gives.</summary>
    public long Estimate => _estimate ??= _parts.Sum(part => part.Search.Estimate(part.Range));

    /// <summary>How many keys and records it has looked at.</summary>
    public long Visited => _parts.Select(part => part.Search).Distinct().Sum(search => search.Visited);

    public IReadOnlyList<Criterion> Settled => _settled;

    private bool IsOfSingleValues => _parts.TrueForAll(part => part.Test.Relation == KeyRelation.Equal);

    /// <summary>The way that gives the fewest candidates, of those that the criteria offer. All of them must hold.</summary>
    public static Lookup Choose(StoredItem scope, Probed[] criteria)
    {
        if (criteria is [var only])
            return Of(scope, only, criteria);

        // On a tie the narrower lock should win: that on single values, then that on a value which the caller supplies, and then
        // that on the key whose values tell records apart, as others are the least likely to write the same one.
        var best = criteria.Select(criterion => Of(scope, criterion, criteria)).GroupBy(lookup => (Math.Max(1, lookup.Estimate), !lookup.IsOfSingleValues, lookup.IsOfLiterals)).MinBy(tied => tied.Key)!;
        return best.Count() > 1 && best.First().IsOfSingleValues ? best.MinBy(lookup => lookup._parts.Sum(part => part.Search.UsualHits()))! : best.First();
    }

    /// <summary>Appends the candidates in document order. Given a limit, it may append only the first so many, or any so many.</summary>
    public SearchOutcome Find(Run run, List<Node> found, Demand demand)
    {
        _needOneKeyEach?.ForEach(search => search.KeepOneKeyEach());
        var outcome = new SearchOutcome(IsExact: true, IsComplete: true, HasComposites: false);
        var all = _parts.Count > 1 ? [] : found;
        foreach (var (search, range, test) in _parts)
        {
            run.Poll();
            int before = all.Count;
            var part = search.Find(range, all, demand.Count, demand.InOrder);
            outcome = outcome with { IsExact = outcome.IsExact && part.IsExact, IsComplete = outcome.IsComplete && part.IsComplete };
            if (run.Explanation is not null)
                Explain(run, test, range, $"{all.Count - before:N0} found");
            all.RequireRoom();
        }

        if (all == found)
            return outcome;

        // Past the limit, one part's hits may be missing among another's.
        DocumentOrder.Sort(all);
        found.AddRange(outcome.IsComplete ? all : all.Take(demand.Count));
        return outcome;
    }

    /// <summary>How many candidates there are, if the index can tell without visiting them, and is sure of each.</summary>
    public long? Count(Run run)
    {
        if (_parts is not [var (search, range, test)] || search.Count(range) is not { } count)
            return null;
        _needOneKeyEach?.ForEach(relied => relied.KeepOneKeyEach());
        if (run.Explanation is not null)
            Explain(run, test, range, $"{count:N0} counted without visiting them");
        return count;
    }

    private bool IsOfLiterals => _parts.TrueForAll(part => part.Test.Probe is null or Constant);

    private static Lookup Of(StoredItem scope, Probed criterion, Probed[] beside)
    {
        var lookup = new Lookup();
        if (criterion is ProbedTest test)
            lookup.AddTest(scope, test, beside);
        else
            lookup.AddAlternatives(scope, (ProbedAlternatives)criterion);
        return lookup;
    }

    private void AddTest(StoredItem scope, ProbedTest test, Probed[] beside)
    {
        var search = new NodeSearch(scope, test.Test.Pattern);
        if (test.IsExact)
            _settled.Add(test.Test);
        foreach (var range in test.Ranges)
            _parts.Add((search, test.Ranges.Length == 1 && beside.Length > 1 ? Narrowed(search, test, beside) : range, test.Test));
    }

    /// <summary>Two bounds are one range only if they are on one node: a subject with the keys 5 and 25 is both above 10 and below 20.</summary>
    private ValueRange Narrowed(NodeSearch search, ProbedTest test, Probed[] beside)
    {
        var range = test.Ranges[0];
        foreach (var other in beside.OfType<ProbedTest>())
        {
            bool isOnSameKey = !ReferenceEquals(other, test) && other.Ranges.Length == 1 && other.Test.Pattern.HasSameKeyAs(test.Test.Pattern);
            if (!isOnSameKey || range.Intersect(other.Ranges[0]) is not { } both)
                continue;
            _keepsBoundsApart = !search.HasOneKeyEach;
            if (_keepsBoundsApart)
                continue;
            range = both;
            _needOneKeyEach ??= [search];
            (_alsoAnswered ??= []).Add(other.Test.Source);
            if (other.IsExact)
                _settled.Add(other.Test);
        }

        return range;
    }

    private void AddAlternatives(StoredItem scope, ProbedAlternatives any)
    {
        bool isExact = any.Any.IsWhole;
        foreach (var (probed, written) in any.Alternatives.Zip(any.Any.Alternatives))
        {
            var best = Choose(scope, probed);
            _parts.AddRange(best._parts);
            if (best._needOneKeyEach is { } searches)
                (_needOneKeyEach ??= []).AddRange(searches);
            isExact &= best._settled.Count == written.Length;
        }

        if (isExact)
            _settled.Add(any.Any);
    }

    private void Explain(Run run, KeyTest test, ValueRange range, FormattableString outcome)
    {
        run.Explanation!.Searched(test.Source, test.Pattern, range, outcome);
        foreach (var condition in _alsoAnswered?.Where(condition => condition != test.Source) ?? [])
            run.Explanation.Answered(condition.Span, $"index: one range with the other bound");
        if (_keepsBoundsApart)
            run.Explanation.Answered(test.Source.Span, $"the other bound is not part of the range, because an element may have two such keys, or once had");
    }
}
