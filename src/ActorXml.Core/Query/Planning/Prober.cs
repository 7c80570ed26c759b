using ActorXml.Core.Accesses;

namespace ActorXml.Core.Query;

/// <summary>Evaluates the probes of one search, once for all the nodes that it starts from.</summary>
/// <param name="run">The run.</param>
/// <param name="focus">The search's own.</param>
/// <param name="starts">The nodes, all of stored documents.</param>
internal readonly struct Prober(Run run, Focus focus, Sequence starts)
{
    /// <summary>A lookup takes about as long as to read this many records.</summary>
    public const int RecordsPerLookup = 8;

    private const int FewValues = 16;

    private StoredItem First => (StoredItem)starts.First.AsNode!;

    /// <summary>
    /// The value of a probe, or null if the plain evaluation must decide: the comparison might never have been reached, so
    /// its error cannot be raised here.
    /// </summary>
    /// <param name="run">The run.</param>
    /// <param name="probe">The probe.</param>
    /// <param name="focus">Its focus, or null if that is the subject's.</param>
    /// <param name="subjects">The subjects, or nodes above them.</param>
    public static Sequence? ValueOf(Run run, Expr probe, Focus? focus, in Sequence subjects)
    {
        if (focus is null && probe.Needs.Has(Need.Root) && !AreInOneTree(subjects))
            return null;
        try
        {
            return probe.Evaluate(run, focus ?? Focus.On(subjects.First));
        }
        catch (QueryException error) when (error.Code != ErrorCodes.Limit)
        {
            return null;
        }
    }

    /// <summary>Those of the criteria that an index can answer with the values that their probes have.</summary>
    public Probed[] Probe(Criterion[] criteria)
    {
        var usable = new Probed[criteria.Length];
        int count = 0;
        foreach (var criterion in criteria)
        {
            if ((criterion is KeyTest test ? (Probed?)Probe(test) : Probe((AnyOf)criterion)) is { } probed)
                usable[count++] = probed;
        }

        return count == usable.Length ? usable : usable[..count];
    }

    private static bool AreInOneTree(in Sequence items) =>
        items.IsNodeSet && items.Order != NodeOrder.Unknown && items.First.AsNode!.TreeOrder == items[items.Count - 1].AsNode!.TreeOrder;

    private ProbedAlternatives? Probe(AnyOf any)
    {
        var alternatives = new Probed[any.Alternatives.Length][];
        for (int i = 0; i < alternatives.Length; i++)
        {
            if ((alternatives[i] = Probe(any.Alternatives[i])).Length == 0)
                return null;
        }

        return new(any, alternatives);
    }

    private ProbedTest? Probe(KeyTest test)
    {
        foreach (var premise in test.Premises)
        {
            if (!Holds(premise))
                return Refuse(test, "with these values it does not ask for the key");
        }

        if (test.Relation == KeyRelation.Exists && First.HasFewRecords())
            return Refuse(test, "there are few nodes to look at");
        if ((test.Probe is null ? Sequence.Empty : ValueOf(run, test.Probe, test.ProbesAtSubject ? null : focus, starts)) is not { } values)
            return Refuse(test, "what it is compared with has no one value for all the nodes");
        if (values.Count > FewValues && (long)values.Count * RecordsPerLookup > First.CountRecords())
            return Refuse(test, "it lists more values than there are nodes to look at");

        var ranges = new ProbeRanges(test, run.IsXPath1);
        var probed = ranges.Of(values);
        if (probed is { Ranges: [] } && !values.IsEmpty)
            run.Explanation?.Answered(test.Source.Span, $"nothing can pass: this compares numbers, and the value is none. To compare dates, cast both sides with xs:date()");
        return probed ?? Refuse(test, ranges.WhyNot!);
    }

    /// <summary>An error is for the plain evaluation to raise.</summary>
    private bool Holds(Premise premise)
    {
        try
        {
            return premise.Test.Test(run, focus) == premise.Value;
        }
        catch (QueryException error) when (error.Code != ErrorCodes.Limit)
        {
            return false;
        }
    }

    private ProbedTest? Refuse(KeyTest test, string why)
    {
        run.Explanation?.Scanned(test.Source, why);
        return null;
    }
}
