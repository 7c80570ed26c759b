namespace ActorXml.Core.Query;

/// <summary>A comparison of a path with a value, answered by a search for one node that passes it. That locks the value, not the path's every node.</summary>
/// <param name="inner">The comparison as it is written.</param>
/// <param name="path">One side.</param>
/// <param name="probe">The other.</param>
/// <param name="probeSlot">Where the search expects the probe's value.</param>
/// <param name="hits">The path's nodes that pass.</param>
/// <param name="memory">Where it counts its evaluations.</param>
internal sealed class SearchedComparison(Comparison inner, Expr path, Expr probe, int probeSlot, Expr hits, int memory) : BooleanExpr(inner.Offset, inner.Needs)
{
    /// <summary>Beyond this it is part of a scan, in which to compare is less work than to search.</summary>
    private const int MaxSearches = 64;

    public Comparison Inner => inner;

    public Expr Path => path;

    /// <summary>Where it is written.</summary>
    public TextSpan Span { get; init; }

    public bool MaySearch(Run run, int maxSearches) => run.Memory(memory).Taken < maxSearches;

    public override bool Test(Run run, in Focus focus)
    {
        ref var evaluations = ref run.Memory(memory);
        if (evaluations.Taken >= MaxSearches)
        {
            run.Explanation?.Repeated(Span);
            return inner.Test(run, focus);
        }

        evaluations.Taken++;

        // XPath 1.0 compares a boolean with whether there are nodes, not with their values.
        var value = probe.Evaluate(run, focus);
        if (run.IsXPath1 && XPathValues.IsBoolean(value))
            return inner.Test(run, focus);
        run.Bind(probeSlot, value);
        return hits.Exists(run, focus);
    }
}
