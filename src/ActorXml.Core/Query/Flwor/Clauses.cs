namespace ActorXml.Core.Query;

/// <summary>A variable that a clause binds.</summary>
internal sealed record Binding(NameSyntax Name, int Slot, SequenceType? Type)
{
    public void Set(Run run, in Sequence value)
    {
        if (Type is not null && !Type.Matches(value))
        {
            run.At(Name.Offset);
            Type.Check(value, $"${Name}");
        }

        run.Bind(Slot, value);
    }
}

internal abstract record Clause(Needs Needs);

internal sealed record ForClause(Binding Variable, int? PositionSlot, Expr Source) : Clause(Source.Needs)
{
    /// <summary>The last position that a later where clause lets through, if one bounds it.</summary>
    public PositionBound? LastPosition { get; init; }
}

/// <summary>Ends the iteration once a count has passed the last value that a later where clause lets through.</summary>
internal sealed record LimitClause(int CountSlot, PositionBound LastCount) : Clause(LastCount.Needs)
{
    /// <summary>The value of such a bound, which lets at least the first row through.</summary>
    public static int ValueOf(Run run, PositionBound? bound) => Math.Max(bound?.Value(run) ?? int.MaxValue, 1);
}

internal sealed record LetClause(Binding Variable, Expr Value) : Clause(Value.Needs);

internal sealed record WhereClause(Expr Condition) : Clause(Condition.Needs);

/// <summary>The values of a FLWOR's variables in one iteration, and the keys that a barrier computed from them.</summary>
internal sealed record Row(Slot[] Values, Item[] Keys);

/// <summary>A clause that needs all iterations before it can pass any on. The slots are those of the variables bound so far.</summary>
internal abstract record Barrier(int[] Slots, Expr[] Keys) : Clause(Needs.Of(Keys))
{
    public abstract IEnumerable<Row> Arrange(Run run, List<Row> rows);
}

/// <summary>Its own variable has the last slot.</summary>
internal sealed record CountClause(int[] Slots) : Barrier(Slots, [])
{
    public override IEnumerable<Row> Arrange(Run run, List<Row> rows)
    {
        for (int i = 0; i < rows.Count; i++)
            rows[i].Values[^1] = run.NewSlot(Item.Of(i + 1L));
        return rows;
    }
}

internal sealed record GroupClause(int[] Slots, Expr[] Keys) : Barrier(Slots, Keys)
{
    private static readonly EqualityComparer<Item[]> SameKeys = EqualityComparer<Item[]>.Create(
        (left, right) => left!.SequenceEqual(right!, AtomicOrder.Equality),
        keys => keys.Aggregate(0, (hash, key) => HashCode.Combine(hash, AtomicOrder.Equality.GetHashCode(key))));

    public override IEnumerable<Row> Arrange(Run run, List<Row> rows) =>
        rows.GroupBy(row => row.Keys, SameKeys).Select(group => new Row([.. Slots.Select((_, column) => run.NewSlot(Merge(group, column)))], group.Key));

    private Sequence Merge(IGrouping<Item[], Row> group, int column) =>
        Array.FindIndex(Keys, key => ((LocalVariable)key).Slot == Slots[column]) is >= 0 and var key
            ? group.Key[key]
            : Sequence.Of(group.SelectMany(row => row.Values[column].Value.Items()));
}

internal sealed record OrderClause(int[] Slots, Expr[] Keys, IReadOnlyList<OrderKeySyntax> Directions) : Barrier(Slots, Keys)
{
    public override IEnumerable<Row> Arrange(Run run, List<Row> rows)
    {
        // The sort would wrap an error of the comparison, so the types are checked first.
        for (int key = 0; key < Keys.Length; key++)
        {
            run.At(Keys[key].Offset);
            AtomicOrder.CheckComparable(rows.Select(row => row.Keys[key]));
        }

        return rows.Order(Comparer<Row>.Create(Compare));
    }

    private int Compare(Row left, Row right)
    {
        for (int i = 0; i < Keys.Length; i++)
        {
            Item one = left.Keys[i], other = right.Keys[i];
            int order = Absence(other).CompareTo(Absence(one)) * (Directions[i].EmptyGreatest ? -1 : 1);
            if (order == 0 && !one.IsNone)
                order = AtomicOrder.Compare(one, other);
            if (order != 0)
                return Directions[i].Descending ? -order : order;
        }

        return 0;

        static int Absence(Item key) => key.IsNone ? 2 : key.IsNaN ? 1 : 0;
    }
}
