namespace ActorXml.Core.Query;

/// <summary>A condition read as <c>key operator probe</c>.</summary>
internal sealed record KeyedComparison(Condition Condition, Expr Key, Operator Operator, Expr Probe, bool TakesSingles);

/// <summary>
/// Stands for a source that stays the same while a loop runs, and leaves out the items that fail a comparison. Their keys are
/// computed once into a <see cref="JoinIndex"/>, which each iteration probes.
/// </summary>
internal sealed class Join(Expr source, KeyedComparison keyed, Needs tableNeeds, Subject subject, int memory)
    : Expr(source.Offset, source.Needs | (subject.Slot is null ? keyed.Probe.Needs.Without(Need.Root) : keyed.Probe.Needs), source.Yields)
{
    public Expr Source => source;

    public Condition Condition => keyed.Condition;

    /// <summary>What the searches that stand in for it have cost, for as long as its table would have lasted.</summary>
    public SearchCost CostOfSearches(Run run, in Focus focus) => Remembered.Current(run, memory, tableNeeds, focus).Searches ??= new();

    public override Sequence Evaluate(Run run, in Focus focus)
    {
        if (Remembered.Current(run, memory, tableNeeds, focus).Index is not JoinIndex index)
        {
            long mark = run.Budget.Loose;
            index = Build(run, source.Evaluate(run, focus));
            ref var entry = ref Remembered.Current(run, memory, tableNeeds, focus);
            entry.Index = index;
            entry.Holding.Adopt(run.Budget.Loose - mark);
        }

        var candidates = Find(run, focus, index, out bool areExact);
        Condition.Settle(run, areExact);
        return candidates ?? index.Items;
    }

    private Sequence? Find(Run run, in Focus focus, JoinIndex index, out bool areExact)
    {
        areExact = false;
        if (index.Items.IsEmpty || !index.HasKeys || Prober.ValueOf(run, keyed.Probe, subject.Slot is null ? null : focus, index.Items) is not { } values
            || (keyed.TakesSingles && values.Count > 1) || index.Find(keyed.Operator, values, out areExact) is not { } found)
        {
            return null;
        }

        run.Explanation?.Joined(Condition);
        return found;
    }

    private JoinIndex Build(Run run, in Sequence items)
    {
        run.Budget.Require((long)items.Count * JoinIndex.BytesPerKey);
        List<(Item Key, int Position)>? keys = new(items.Count);
        var holding = default(QueryMemory.Holding);
        try
        {
            for (int i = 0; i < items.Count && keys is not null; i++)
            {
                run.Poll();
                if (subject.Slot is { } slot)
                    run.Bind(slot, items[i]);
                long mark = run.Budget.Loose;
                var values = keyed.Key.Evaluate(run, Focus.On(items[i]));
                foreach (var value in values)
                {
                    keys.Add((value.Atomized(), i));
                    holding.Add(JoinIndex.BytesPerKey + Footprints.TextBulk(keys[^1].Key));
                }

                run.Budget.ReleaseTo(mark);
                if (keyed.TakesSingles && values.Count > 1)
                    keys = null;
            }
        }
        catch (QueryException error) when (error.Code != ErrorCodes.Limit)
        {
            // An earlier condition may guard against this error, so the plain evaluation decides.
            keys = null;
        }

        holding.Loosen();
        return new JoinIndex(items, keys, run.IsXPath1, keyed.TakesSingles);
    }
}
