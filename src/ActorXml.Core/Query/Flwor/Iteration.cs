namespace ActorXml.Core.Query;

/// <summary>Is called once for each iteration of a run of clauses, with the variables in the frame.</summary>
internal interface IIterationSink
{
    /// <summary>Whether it is likely to end the iteration soon.</summary>
    bool WantsFew { get; }

    /// <summary>False ends the iteration.</summary>
    bool Accept(Run run, in Focus focus);
}

/// <summary>Runs the clauses of a FLWOR or quantified expression. Iterations stream from one barrier to the next.</summary>
internal sealed class Iteration(int offset, Clause[] clauses)
{
    private const int FewItems = 16;

    public Clause[] Clauses => clauses;

    /// <summary>False if the sink or a limit ended the iteration.</summary>
    public bool Feed<TSink>(Run run, in Focus focus, ref TSink sink)
        where TSink : IIterationSink
    {
        int start = 0;
        IEnumerable<Row>? rows = null;
        for (int end = 0; end < clauses.Length; end++)
        {
            if (clauses[end] is not Barrier barrier)
                continue;
            var collector = new Collector(barrier, []);
            Resume(run, focus, rows, start, end, ref collector);
            (rows, start) = (barrier.Arrange(run, collector.Rows), end + 1);
        }

        return Resume(run, focus, rows, start, clauses.Length, ref sink);
    }

    private bool Resume<TSink>(Run run, in Focus focus, IEnumerable<Row>? rows, int start, int end, ref TSink sink)
        where TSink : IIterationSink
    {
        if (rows is null)
            return Stream(run, focus, start, end, ref sink);

        int[] slots = ((Barrier)clauses[start - 1]).Slots;
        foreach (var row in rows)
        {
            run.Poll();
            for (int i = 0; i < slots.Length; i++)
                run.Frame[slots[i]] = row.Values[i];
            if (!Stream(run, focus, start, end, ref sink))
                return false;
        }

        return true;
    }

    private bool Stream<TSink>(Run run, in Focus focus, int start, int end, ref TSink sink)
        where TSink : IIterationSink
    {
        for (int at = start; at < end; at++)
        {
            switch (clauses[at])
            {
                case LetClause let:
                    let.Variable.Set(run, let.Value.Evaluate(run, focus));
                    break;
                case WhereClause where when !where.Condition.Test(run, focus):
                    return true;
                case LimitClause limit when run.Frame[limit.CountSlot].Value.First.AsInteger > LimitClause.ValueOf(run, limit.LastCount):
                    return false;
                case ForClause loop:
                    return Loop(run, focus, loop, at + 1, end, ref sink);
            }
        }

        return sink.Accept(run, focus);
    }

    private bool Loop<TSink>(Run run, in Focus focus, ForClause loop, int start, int end, ref TSink sink)
        where TSink : IIterationSink
    {
        run.EnsureStack(offset);
        int needed = LimitClause.ValueOf(run, loop.LastPosition);

        // A search gives its first hits without the others, which may then never be wanted.
        int asked = sink.WantsFew && loop.Source is IndexSearch ? Math.Min(needed, FewItems) : needed;
        var items = Take(run, focus, loop.Source, asked);
        for (int i = 0; i < items.Count; i++)
        {
            run.Poll();
            loop.Variable.Set(run, items[i]);
            if (loop.PositionSlot is { } position)
                run.Bind(position, Item.Of(i + 1L));
            if (!Stream(run, focus, start, end, ref sink))
                return false;
            if (i + 1 == asked && asked < needed)
                items = Take(run, focus, loop.Source, needed);
        }

        return true;
    }

    private static Sequence Take(Run run, in Focus focus, Expr source, int count) => count == int.MaxValue ? source.Evaluate(run, focus) : source.Take(run, focus, count);

    private readonly record struct Collector(Barrier Barrier, List<Row> Rows) : IIterationSink
    {
        public bool WantsFew => false;

        public bool Accept(Run run, in Focus focus)
        {
            var row = new Row(new Slot[Barrier.Slots.Length], new Item[Barrier.Keys.Length]);
            for (int i = 0; i < row.Values.Length; i++)
                row.Values[i] = run.Frame[Barrier.Slots[i]];
            for (int i = 0; i < row.Keys.Length; i++)
                row.Keys[i] = Barrier.Keys[i].Atomic(run, focus);
            SequenceBuilder.CheckSize((Rows.Count + 1L) * (row.Values.Length + 1));
            Rows.Add(row);
            return true;
        }
    }
}
