namespace ActorXml.Core.Query;

/// <summary>
/// Narrows a source that stays the same while a loop runs. Its items' keys are computed once into a <see cref="JoinIndex"/>,
/// which each iteration probes. The subject slot is the variable that the key reads, or null if it reads the context item.
/// </summary>
internal sealed class Join(Expr source, Expr key, Needs indexNeeds, Operator comparison, Expr probe, bool takesSingles, int? subjectSlot, int flagSlot, int memory)
    : Narrowing(source, probe, subjectSlot is null, flagSlot)
{
    private readonly Expr _source = source;

    public override Sequence Candidates(Run run, in Focus focus, out bool areExact)
    {
        if (Remembered.Current(run, memory, indexNeeds, focus).Index is not JoinIndex index)
        {
            index = Build(run, _source.Evaluate(run, focus));
            Remembered.Current(run, memory, indexNeeds, focus).Index = index;
        }

        areExact = false;
        if (index.Items.IsEmpty || !index.HasKeys || Probe(run, focus, index.Items) is not { } values || (takesSingles && values.Count > 1))
            return index.Items;
        return index.Find(comparison, values, out areExact) ?? index.Items;
    }

    private JoinIndex Build(Run run, in Sequence items)
    {
        List<(Item Key, int Position)>? keys = new(Math.Min(items.Count, Sequence.MaxItems));
        try
        {
            for (int i = 0; i < items.Count && keys is not null; i++)
            {
                run.Poll();
                if (subjectSlot is { } slot)
                    run.Bind(slot, items[i]);
                var values = key.Evaluate(run, Focus.On(items[i]));
                foreach (var value in values)
                    keys.Add((value.Atomized(), i));
                if ((takesSingles && values.Count > 1) || keys.Count > Sequence.MaxItems)
                    keys = null;
            }
        }
        catch (QueryException error) when (error.Code != ErrorCodes.Limit)
        {
            // An earlier condition may guard against this error, so the plain evaluation decides.
            keys = null;
        }

        return new JoinIndex(items, keys, run.IsXPath1, takesSingles);
    }
}
