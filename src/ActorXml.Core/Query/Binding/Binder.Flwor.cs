namespace ActorXml.Core.Query;

// FLWOR, quantified and conditional expressions.
internal sealed partial class Binder
{
    // Planning compares clauses with each other and cannot be cancelled, so their number is bounded.
    private const int MaxClauses = 1000;

    private Expr Flwor(FlworSyntax flwor, bool mayUpdate)
    {
        // What returns nothing unless a condition holds has that condition as a where clause.
        if (flwor is { Result: IfSyntax { Else: SequenceSyntax { Items: [] } } branch, Clauses.Count: < MaxClauses })
            flwor = flwor with { Clauses = [.. flwor.Clauses, new WhereSyntax(branch.Condition)], Result = branch.Then };

        var outer = (_locals, _loop, FirstSlot: _slots);
        List<Local> lets = [];
        var clauses = Clauses(flwor.Clauses, flwor.Offset, lets);
        var result = Bind(flwor.Result, mayUpdate);
        clauses = Array.FindAll(clauses, clause => clause is not LetClause let || !lets.Exists(local => local.IsInlined && local.Slot == let.Variable.Slot));
        NarrowByResult(clauses, result, outer._loop);
        var ranking = RankFirstOrder(clauses);
        (_locals, _loop, _) = outer;

        // With all its let clauses inlined, it is its result, which may then be counted or searched.
        return clauses.Length == 0 ? result : new FlworExpr(flwor.Offset, NeedsOf(clauses, result.Needs, outer.FirstSlot), new Iteration(flwor.Offset, clauses), result, ranking);
    }

    /// <summary>In <c>for $p in //product return $p[sku = $sku]/name</c>, an item that fails the predicate adds nothing.</summary>
    private void NarrowByResult(Clause[] clauses, Expr result, Loop? around)
    {
        if (clauses is [ForClause { PositionSlot: null } loop, ..] && !clauses.Any(clause => clause is Barrier)
            && StartOf(result) is FilterExpr { Source: LocalVariable item } filter && item.Slot == loop.Variable.Slot
            && filter.Predicates.Conditions.SelectMany(Junction.Conjuncts).OfType<Condition>().FirstOrDefault() is { } first
            && Narrow(loop.Source, [new Condition(filter, first.Span)], new Subject(item.Slot), around, []) is { } narrowed)
        {
            clauses[0] = new ForClause(loop.Variable, null, narrowed);
        }
    }

    private Quantified Quantified(QuantifiedSyntax syntax)
    {
        var outer = (_locals, _loop, FirstSlot: _slots);
        var sought = syntax.Every ? FunctionNamed("not", syntax.Condition.Offset, [syntax.Condition]) with { Span = syntax.Condition.Span } : syntax.Condition;
        var clauses = Clauses([.. syntax.Clauses, new WhereSyntax(sought)], syntax.Offset, []);
        (_locals, _loop, _) = outer;
        return new Quantified(syntax.Offset, NeedsOf(clauses, default, outer.FirstSlot), new Iteration(syntax.Offset, clauses), syntax.Every);
    }

    private static Needs NeedsOf(Clause[] clauses, Needs result, int firstOwnSlot) =>
        clauses.Aggregate(result.Below(firstOwnSlot), (all, clause) => all | clause.Needs.Below(firstOwnSlot));

    /// <summary>Leaves the clauses' variables in scope, and adds those of its let clauses to a list.</summary>
    private Clause[] Clauses(IReadOnlyList<ClauseSyntax> syntax, int offset, List<Local> lets)
    {
        if (syntax.Count > MaxClauses)
            throw Error(offset, ErrorCodes.Limit, $"An expression cannot have more than {MaxClauses} clauses.");

        List<Clause> clauses = [];
        List<int> slots = [];
        bool regroups = syntax.Any(clause => clause is GroupSyntax);
        var loopsAround = new Dictionary<int, Loop?>();
        foreach (var clause in syntax)
        {
            switch (clause)
            {
                case ForSyntax loop:
                    var source = Bind(loop.Source);
                    var variable = Own(loop.Variable, loop.Type, source.Yields);
                    if (loop.Position is { } position && Expanded(position) == Expanded(loop.Variable))
                        throw Error(position.Offset, "XQST0089", $"The item and its position cannot both be named ${position}.");
                    clauses.Add(new ForClause(variable, loop.Position is null ? null : Own(loop.Position, null, Yields.Number).Slot, source));
                    loopsAround[variable.Slot] = _loop;
                    _loop = new Loop(variable.Slot, MovesFocus: false);
                    break;
                case LetSyntax let:
                    var value = Bind(let.Value);
                    clauses.Add(new LetClause(Own(let.Variable, let.Type, value.Yields), value));
                    if (!regroups)
                        lets.Add(Define(let, value));
                    break;
                case WhereSyntax where:
                    // A condition moves up past a sort, and past the let clauses that it does not use, which then run less often.
                    foreach (var conjunct in Junction.Conjuncts(Conditions(where.Condition, inPredicate: false)))
                    {
                        Bound(clauses, (Condition)conjunct, slots[0]);
                        clauses.Insert(clauses.FindLastIndex(earlier => earlier is LetClause let ? let.Variable.Slot <= conjunct.Needs.LastSlot : earlier is not OrderClause) + 1, new WhereClause(conjunct));
                    }

                    break;
                case CountSyntax count:
                    Own(count.Variable, null, Yields.Number);
                    clauses.Add(new CountClause([.. slots]));
                    break;
                case GroupSyntax group:
                    clauses.Add(new GroupClause([.. slots], [.. group.Keys.Select(key => GroupKey(key, slots))]));
                    _loop = new Loop(slots[0], MovesFocus: false);
                    break;
                case OrderSyntax order:
                    clauses.Add(new OrderClause([.. slots], Bind(order.Keys.Select(key => key.Key)), order.Keys));
                    break;
            }
        }

        for (int i = clauses.Count - 1; i >= 0; i--)
        {
            if (clauses[i] is ForClause { PositionSlot: null } loop)
                NarrowFor(clauses, i, loopsAround[loop.Variable.Slot]);
        }

        return [.. clauses];

        Binding Own(NameSyntax name, TypeSyntax? type, Yields yields)
        {
            slots.Add(_slots);
            return new Binding(name, Declare(name, _slots++, yields), TypeOf(type));
        }
    }

    private LocalVariable GroupKey(NameSyntax name, List<int> ownSlots) =>
        _locals.TryGetValue(Expanded(name), out var local) && ownSlots.Contains(local.Slot)
            ? new LocalVariable(name.Offset, Declare(name, local.Slot, Yields.Anything), Yields.Anything)
            : throw Error(name.Offset, "XQST0094", $"The grouping variable ${name} is not bound by this FLWOR expression.");

    /// <summary>Narrows a for clause by what follows it before the next barrier: conditions, and searches below its variable, which must find something.</summary>
    private void NarrowFor(List<Clause> clauses, int at, Loop? around)
    {
        var loop = (ForClause)clauses[at];
        var subject = new Subject(loop.Variable.Slot);
        var conditions = clauses.Skip(at + 1).TakeWhile(clause => clause is not Barrier).Select(clause => clause switch
        {
            WhereClause where => (Condition)where.Condition,
            ForClause { Source: IndexSearch inner } when subject.KeyOf(inner) is not null => new Condition(inner, default),
            _ => null,
        });
        if (Narrow(loop.Source, [.. conditions.OfType<Condition>()], subject, around, []) is { } narrowed)
            clauses[at] = new ForClause(loop.Variable, null, narrowed);
    }

    private Local Define(LetSyntax let, Expr value)
    {
        var local = _locals[Expanded(let.Variable)];
        local.Definition = value;
        local.Loop = _loop;
        local.Shared = let.Type is null ? Shareable(value) : null;
        local.MayInline = let.Type is null && _variableUses.GetValueOrDefault(let.Variable.Local) == 1 && Expr.Unwrap(value) is PathExpr or IndexSearch or FlworExpr;
        return local;
    }

    /// <summary>In <c>where $n &lt;= 10</c>, if $n is a position or a count with no barrier since, nothing after the tenth is needed.</summary>
    private static void Bound(List<Clause> clauses, Condition condition, int firstOwnSlot)
    {
        PositionBound? BoundOn(int? slot) =>
            PositionBound.Of(condition.Inner, side => side is LocalVariable counter && counter.Slot == slot) is { } bound && bound.Needs.LastSlot < firstOwnSlot ? bound : null;

        int barrier = clauses.FindLastIndex(clause => clause is Barrier);
        if (barrier >= 0 && clauses[barrier] is CountClause count && BoundOn(count.Slots[^1]) is { } lastCount)
            clauses.Insert(barrier + 1, new LimitClause(count.Slots[^1], lastCount));
        for (int at = barrier + 1; at < clauses.Count; at++)
        {
            if (clauses[at] is ForClause loop && BoundOn(loop.PositionSlot) is { } lastPosition)
                clauses[at] = loop with { LastPosition = lastPosition };
        }
    }

    private IfExpr If(IfSyntax syntax, bool mayUpdate) => new(syntax.Offset, Bind(syntax.Condition), Bind(syntax.Then, mayUpdate), Bind(syntax.Else, mayUpdate));

    private SwitchExpr Switch(SwitchSyntax syntax, bool mayUpdate)
    {
        var operand = Bind(syntax.Operand);
        int slot = _slots++;
        var outer = _locals;
        List<Case> cases = [];
        foreach (var one in syntax.Cases)
        {
            if (one.Variable is not null)
                Declare(one.Variable, slot, Yields.Anything);
            cases.Add(new Case(Bind(one.Values), [.. one.Types.Select(type => TypeOf(type)!)], Bind(one.Result, mayUpdate)));
            _locals = outer;
        }

        return new SwitchExpr(syntax.Offset, operand, slot, [.. cases]);
    }
}
