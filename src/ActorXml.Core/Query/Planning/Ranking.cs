// To find the ten cheapest products, it is enough to sort those up to some price, provided that they are at least ten. So
// "order by" with a limit, min() and max() run as they are written, but on a search that gives only the nodes whose key
// lies at one end of the index. If that turns out to be too few, they run again on four times as many.

using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>The order of which a search's consumer may want only the beginning.</summary>
/// <param name="Pattern">The way to the key.</param>
/// <param name="Order">How keys compare.</param>
/// <param name="Descending">Which end is wanted.</param>
/// <param name="Slot">Where in the frame the consumer says how many keys it wants, and the search that it has left nodes out.</param>
/// <param name="Span">Where the key is written.</param>
internal sealed record Ranking(PathPattern Pattern, ValueOrder Order, bool Descending, int Slot, TextSpan Span)
{
    private const int Growth = 4;
    private const long LeftSomeOut = -1;

    /// <summary>Whether a node without the key would come first.</summary>
    public bool NeedsEveryKey { get; init; }

    /// <summary>Whether a key that is no number or date would come first.</summary>
    public bool NeedsEveryValue { get; init; }

    private ValueRange Whole => Order == ValueOrder.Text ? TextRange.All : new OrdinalRange(Order, Bound.Lowest, Bound.Highest);

    /// <summary>Evaluates a consumer on more and more of the order, until it says that it has had enough.</summary>
    public Sequence Consume(Run run, long wanted, Func<(Sequence Value, bool IsEnough)> evaluate)
    {
        for (long keys = Math.Max(1, wanted); ; keys *= Growth)
        {
            run.Frame[Slot] = new Slot(default, keys);
            var (value, isEnough) = evaluate();
            bool sawAll = run.Frame[Slot].Stamp != LeftSomeOut;
            run.Frame[Slot] = default;
            if (isEnough || sawAll)
                return value;
        }
    }

    /// <summary>The subjects at the wanted end, in document order. Null if the search should give all as usual.</summary>
    public Sequence? Leading(Run run, StoredItem scope, Probed[] criteria)
    {
        long keys = run.Frame[Slot].Stamp;
        if (keys <= 0)
            return null;

        var search = new NodeSearch(scope, Pattern);
        var bounded = BoundedBy(criteria);
        var range = bounded ?? Whole;
        if (!search.HasOneKeyEach || IsFilterCheaper(scope, criteria, search, range, keys))
            return null;

        var leading = search.Leading(range, keys, Descending);

        // As text, a missing key ties with an empty one, and the index has only the latter.
        bool reachesMissingKeys = Descending && Order == ValueOrder.Text && leading.OrderOfHit([]) is not null;
        if (leading == range || reachesMissingKeys || run.AreTooManyToList(search.Estimate(leading)) || (bounded is null && !TryRuleOutOddKeys(search, ref leading)))
            return null;

        List<Node> found = [];
        if (search.Find(leading, found).HasComposites)
            return null;
        search.KeepOneKeyEach();
        run.Explanation?.Ranked(this, leading, found.Count);
        run.Frame[Slot] = new Slot(default, LeftSomeOut);
        return Sequence.Of(found, NodeOrder.Sorted);
    }

    /// <summary>Of all the keys, a share passes the filter. So the order must be read that much further for the few that are wanted.</summary>
    private static bool IsFilterCheaper(StoredItem scope, Probed[] criteria, NodeSearch search, ValueRange range, long keys)
    {
        if (criteria.Length == 0)
            return false;
        double passing = Lookup.Choose(scope, criteria).Estimate;
        return passing <= keys || passing * passing <= (double)keys * search.Estimate(range);
    }

    /// <summary>The range to which conditions on the key itself confine it, if there are any.</summary>
    private ValueRange? BoundedBy(Probed[] criteria)
    {
        ValueRange? range = null;
        foreach (var criterion in criteria)
        {
            if (criterion is ProbedTest { Ranges: [var bounds] } test && test.Test.Pattern.HasSameKeyAs(Pattern))
                range = (range ?? Whole).Intersect(bounds) ?? range;
        }

        return range;
    }

    /// <summary>Makes sure that nothing outside the index would come before its first keys, now or until the transaction ends.</summary>
    private bool TryRuleOutOddKeys(NodeSearch search, ref ValueRange leading)
    {
        if (NeedsEveryValue && leading is OrdinalRange ordinals)
        {
            if (!search.HasEveryKeyIn(Whole))
                return false;
            leading = new OrdinalRange(Order, ordinals.Low, ordinals.High) { GuardsUnordered = true };
        }

        return !NeedsEveryKey || search.TryKeepEveryKey();
    }
}

/// <summary>The argument of <c>min()</c> or <c>max()</c>, cut down to values among which the extreme one is.</summary>
internal sealed class ExtremeValues(Expr values, Ranking ranking) : Expr(values.Offset, values.Needs, values.Yields)
{
    public override bool Streams => true;

    /// <summary>It tries again only if there was no value, so none is handed over twice.</summary>
    public override bool Stream(Run run, in Focus focus, PartReceiver receive)
    {
        var outer = focus;
        bool hasValue = false, ranToEnd = true;
        ranking.Consume(run, 1, () =>
        {
            ranToEnd = values.Stream(run, outer, Receive);
            return (default, hasValue);
        });
        return ranToEnd;

        bool Receive(Sequence part)
        {
            hasValue |= !part.IsEmpty;
            return receive(part);
        }
    }

    public override Sequence Evaluate(Run run, in Focus focus)
    {
        var outer = focus;
        return ranking.Consume(run, 1, () => values.Evaluate(run, outer) is var some ? (some, !some.IsEmpty) : default);
    }
}
