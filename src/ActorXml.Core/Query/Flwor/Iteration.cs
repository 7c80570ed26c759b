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
            var collector = new Collector(barrier);
            Resume(run, focus, rows, start, end, ref collector);
            collector.Holding.Loosen();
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
            long mark = run.Budget.Loose;
            if (!Stream(run, focus, start, end, ref sink))
                return false;
            run.Budget.ReleaseTo(mark);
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
                    return Loop(run, focus, loop, at, end, ref sink);
            }
        }

        return sink.Accept(run, focus);
    }

    private bool Loop<TSink>(Run run, in Focus focus, ForClause loop, int at, int end, ref TSink sink)
        where TSink : IIterationSink
    {
        run.EnsureStack(offset);
        int needed = LimitClause.ValueOf(run, loop.LastPosition);

        // A search gives its first hits without the others, which may then never be wanted.
        int asked = sink.WantsFew && loop.Source is IndexSearch ? Math.Min(needed, FewItems) : needed;
        if (loop.Source.Streams && (asked == int.MaxValue || (run.HasLargeDocuments && run.AreTooManyToList(needed))))
            return StreamLoop(run, focus, loop, at, end, ref sink);

        var items = Take(run, focus, loop.Source, asked);
        for (int i = 0; i < items.Count; i++)
        {
            if (!Round(run, focus, at, end, items[i], i + 1L, ref sink))
                return false;
            if (i + 1 == asked && asked < needed)
                items = Take(run, focus, loop.Source, needed);
        }

        return true;
    }

    private bool StreamLoop<TSink>(Run run, in Focus focus, ForClause loop, int at, int end, ref TSink sink)
        where TSink : IIterationSink
    {
        var streamed = new StreamedLoop<TSink>(this, run, focus, at, end, sink);
        bool ranToEnd = loop.Source.Stream(run, focus, streamed.Accept);
        sink = streamed.Sink;
        return ranToEnd;
    }

    /// <summary>Runs the clauses after a for clause for one of its items.</summary>
    private bool Round<TSink>(Run run, in Focus focus, int at, int end, Item item, long position, ref TSink sink)
        where TSink : IIterationSink
    {
        var loop = (ForClause)clauses[at];
        run.Poll();
        loop.Variable.Set(run, item);
        if (loop.PositionSlot is { } slot)
            run.Bind(slot, Item.Of(position));
        long mark = run.Budget.Loose;
        bool goesOn = Stream(run, focus, at + 1, end, ref sink);
        run.Budget.ReleaseTo(mark);
        return goesOn;
    }

    private static Sequence Take(Run run, in Focus focus, Expr source, int count) => count == int.MaxValue ? source.Evaluate(run, focus) : source.Take(run, focus, count);

    /// <summary>One loop over a source that streams. It works on a copy of the sink, because a receiver cannot keep a reference to one.</summary>
    private sealed class StreamedLoop<TSink>(Iteration iteration, Run run, Focus focus, int at, int end, TSink sink)
        where TSink : IIterationSink
    {
        public TSink Sink = sink;
        private long _position;

        public bool Accept(Sequence part)
        {
            foreach (var item in part)
            {
                if (!iteration.Round(run, focus, at, end, item, ++_position, ref Sink))
                    return false;
            }

            return true;
        }
    }

    private struct Collector(Barrier barrier) : IIterationSink
    {
        /// <summary>The row and its two arrays, and its places in the list and in what arranges the rows.</summary>
        private const int BytesPerRow = 128;

        private const int BytesPerValue = 48, BytesPerKey = 24;

        public QueryMemory.Holding Holding;

        public List<Row> Rows { get; } = [];

        public readonly bool WantsFew => false;

        public bool Accept(Run run, in Focus focus)
        {
            var row = new Row(new Slot[barrier.Slots.Length], new Item[barrier.Keys.Length]);
            long bytes = BytesPerRow;
            for (int i = 0; i < row.Values.Length; i++)
            {
                row.Values[i] = run.Frame[barrier.Slots[i]];
                bytes += BytesPerValue + Keep(run, row.Values[i], Rows.Count > 0 ? Rows[^1].Values[i] : default);
            }

            for (int i = 0; i < row.Keys.Length; i++)
            {
                row.Keys[i] = barrier.Keys[i].Atomic(run, focus);
                bytes += BytesPerKey + Footprints.SmallPart(row.Keys[i], default) + Footprints.TextBulk(row.Keys[i]);
            }

            Holding.Add(bytes);
            Rows.Add(row);
            return true;
        }

        /// <summary>Takes over a value's bulk, and gives what else it costs. That is nothing if the row before has the same binding.</summary>
        private long Keep(Run run, in Slot bound, in Slot before)
        {
            if (bound.Stamp == before.Stamp)
                return 0;
            Holding.Adopt(Footprints.Bulk(bound.Value, run.Budget.Loose));
            return Footprints.SmallPart(bound.Value.First, before.Value.First);
        }
    }
}
