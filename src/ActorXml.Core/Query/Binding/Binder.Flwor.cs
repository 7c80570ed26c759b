namespace ActorXml.Core.Query;

// FLWOR, quantified and conditional expressions.
internal sealed partial class Binder
{
    // Planning compares clauses with each other and cannot be cancelled, so their number is bounded.
    private const int MaxClauses = 1000;

    private FlworExpr Flwor(FlworSyntax flwor, bool mayUpdate)
    {
        var outer = (_locals, _loop, FirstSlot: _slots);
        var clauses = Clauses(flwor.Clauses, flwor.Offset);
        var result = Bind(flwor.Result, mayUpdate);
        (_locals, _loop, _) = outer;
        return new FlworExpr(flwor.Offset, NeedsOf(clauses, result.Needs, outer.FirstSlot), new Iteration(flwor.Offset, clauses), result);
    }

    private Quantified Quantified(QuantifiedSyntax syntax)
    {
        var outer = (_locals, _loop, FirstSlot: _slots);
        var sought = syntax.Every ? FunctionNamed("not", syntax.Condition.Offset, [syntax.Condition]) : syntax.Condition;
        var clauses = Clauses([.. syntax.Clauses, new WhereSyntax(sought)], syntax.Offset);
        (_locals, _loop, _) = outer;
        return new Quantified(syntax.Offset, NeedsOf(clauses, default, outer.FirstSlot), new Iteration(syntax.Offset, clauses), syntax.Every);
    }

    private static Needs NeedsOf(Clause[] clauses, Needs result, int firstOwnSlot) =>
        clauses.Aggregate(result.Below(firstOwnSlot), (all, clause) => all | clause.Needs.Below(firstOwnSlot));

    /// <summary>Leaves the clauses' variables in scope.</summary>
    private Clause[] Clauses(IReadOnlyList<ClauseSyntax> syntax, int offset)
    {
        if (syntax.Count > MaxClauses)
            throw Error(offset, ErrorCodes.Limit, $"An expression cannot have more than {MaxClauses} clauses.");

        List<Clause> clauses = [];
        List<int> slots = [];
        var loopsAround = new Dictionary<int, Loop?>();
        foreach (var clause in syntax)
        {
            switch (clause)
            {
                case ForSyntax loop:
                    var source = Bind(loop.Source);
                    var variable = Own(loop.Variable, loop.Type, source.Yields);
                    clauses.Add(new ForClause(variable, loop.Position is null ? null : Own(loop.Position, null, Yields.Number).Slot, source));
                    loopsAround[variable.Slot] = _loop;
                    _loop = new Loop(variable.Slot, MovesFocus: false);
                    break;
                case LetSyntax let:
                    var value = Bind(let.Value);
                    clauses.Add(new LetClause(Own(let.Variable, let.Type, value.Yields), value));
                    break;
                case WhereSyntax where:
                    // A condition moves up past the let clauses that it does not use, which then run less often.
                    foreach (var conjunct in Junction.Conjuncts(Bind(where.Condition)))
                        clauses.Insert(clauses.FindLastIndex(earlier => earlier is not LetClause let || let.Variable.Slot <= conjunct.Needs.LastSlot) + 1, new WhereClause(conjunct));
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

        for (int i = 0; i < clauses.Count; i++)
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

    /// <summary>Narrows a for clause by one of the conditions that follow it before the next barrier.</summary>
    private void NarrowFor(List<Clause> clauses, int at, Loop? around)
    {
        var loop = (ForClause)clauses[at];
        int[] wheres = [.. Enumerable.Range(at, clauses.Count - at).TakeWhile(i => clauses[i] is not Barrier).Where(i => clauses[i] is WhereClause)];
        var conjuncts = Array.ConvertAll(wheres, i => ((WhereClause)clauses[i]).Condition);
        if (Narrow(loop.Source, conjuncts, loop.Variable.Slot, around) is not { } narrowed)
            return;
        clauses[at] = new ForClause(loop.Variable, null, narrowed);
        for (int i = 0; i < wheres.Length; i++)
            clauses[wheres[i]] = new WhereClause(conjuncts[i]);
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
