using System.Runtime.CompilerServices;

namespace ActorXml.Core.Query;

/// <summary>Reads a condition for what the value index can say of it. It knows expressions by what they mean, however they were spelt.</summary>
internal sealed class CriterionReader(Condition source, Subject subject)
{
    private const string NotBelow = "it asks for something other than attributes or elements below the node";

    /// <summary>The first reason that was met why some part is of no use to an index.</summary>
    public string? WhyNot { get; private set; }

    /// <summary>Criteria that all hold where the expression is true.</summary>
    public Criterion[] Read(Expr expr) => !RuntimeHelpers.TryEnsureSufficientExecutionStack() ? None("it nests too deeply") : Expr.Unwrap(expr) switch
    {
        Junction { IsAnd: true } all => [.. all.Operands.SelectMany(Read).Select(Partial)],
        Junction any when Array.FindAll(any.Operands, IsFixed) is [_, ..] premises && any.Operands.Except(premises).ToArray() is [_, ..] rest =>
            Given(Alternatives([.. rest.Select(ReadAlternative)]), [.. premises.Select(premise => new Premise(premise, false))]),
        IfExpr choice when IsFixed(choice.Condition) => Read(choice.Then) is [_, ..] then ? Given(then, [new(choice.Condition, true)]) : Given(Read(choice.Else), [new(choice.Condition, false)]),
        LocalVariable { Definition: { } definition } variable when variable.Slot > subject.Slot && definition.Yields == Yields.Boolean => [.. Read(definition).Select(Partial)],
        Junction any => Alternatives([.. any.Operands.Select(ReadAlternative)]),
        Comparison { Left: FunctionCall { Name: "count", Operands: [var counted] } } comparison when NeedsSome(comparison) => [.. Exists(counted).Select(Partial)],
        Comparison comparison => Compare(comparison),
        FunctionCall { Name: "starts-with", Operands: [var text, var prefix] } => Test(text, KeyRelation.StartsWith, prefix, takesSingles: true),
        FunctionCall { Name: "boolean", Operands: [var argument] } => Read(argument),
        FunctionCall { Name: "exists", Operands: [var argument] } => Exists(argument),
        FunctionCall { Name: "not", Operands: [FunctionCall { Name: "empty", Operands: [var argument] }] } => Exists(argument),
        FunctionCall { Name: "not" } => None("it looks for nodes that fail a test, as not() and every do"),
        FunctionCall call => None($"no index answers {call.Name}()"),
        Quantified { AsEquality: var (key, values) } when Test(key, KeyRelation.Equal, values, takesSingles: false) is [_, ..] listed => [.. listed.Select(Partial)],
        Quantified { Witnesses: { } witnesses } => [.. Exists(witnesses).Select(Partial)],
        TypeOperation { CastsTo.Type: ItemType.Boolean } cast => Test(cast, KeyRelation.Equal, new Constant(cast.Offset, Item.Of(true)), takesSingles: true),
        { Yields: Yields.Nodes } nodes => Exists(nodes),
        _ => None("it is no comparison of a key with a value"),
    };

    private static Criterion Partial(Criterion criterion) => criterion with { IsWhole = false };

    private static Criterion[] Given(Criterion[] criteria, Premise[] premises) =>
        [.. criteria.Select(criterion => Partial(criterion.Map(test => test with { Premises = [.. test.Premises, .. premises] })!))];

    /// <summary>Whether a count of 0 on the left fails the comparison.</summary>
    private static bool NeedsSome(Comparison comparison) => comparison.Right is Constant { Value: { IsNumeric: true, AsDouble: var bound } } && comparison.Operator switch
    {
        Operator.Greater => bound >= 0,
        Operator.GreaterOrEqual or Operator.Equal => bound > 0,
        Operator.NotEqual => bound == 0,
        _ => false,
    };

    private static string WhyNoKey(Expr keyed) => keyed switch
    {
        FunctionCall call => $"the index has the values themselves, not what {call.Name}() makes of them",
        TypeOperation => "the index does not have the values as that type",
        _ => "what it compares is not the value of the node, or of an attribute or element below it",
    };

    private bool IsFixed(Expr expr) => subject.IsOutside(expr) && !expr.Needs.Has(Need.Focus);

    private Criterion[] None(string why)
    {
        WhyNot ??= why;
        return [];
    }

    /// <summary>Its criteria, and whether they say all that it says.</summary>
    private (Criterion[] All, bool IsWhole) ReadAlternative(Expr alternative)
    {
        var parts = Array.ConvertAll(Junction.Conjuncts(Expr.Unwrap(alternative)), Read);
        return ([.. parts.SelectMany(part => part)], Array.TrueForAll(parts, part => part is [{ IsWhole: true }]));
    }

    private Criterion[] Alternatives((Criterion[] All, bool IsWhole)[] alternatives)
    {
        if (!Array.Exists(alternatives, alternative => alternative.All.Length == 0))
            return [new AnyOf(source, [.. alternatives.Select(alternative => alternative.All)]) { IsWhole = alternatives.All(alternative => alternative.IsWhole) }];
        WhyNot = $"one of its alternatives needs a scan: {WhyNot}";
        return [];
    }

    private Criterion[] Compare(Comparison comparison)
    {
        if (comparison.Operator == Operator.NotEqual)
            return None("no index answers a test for inequality");
        bool isKeyLeft = subject.ProbeOf(comparison.Left) is null;
        var (key, probe) = isKeyLeft ? (comparison.Left, comparison.Right) : (comparison.Right, comparison.Left);
        var relation = (isKeyLeft ? comparison.Operator : Comparison.Mirrored(comparison.Operator)) switch
        {
            Operator.Equal => KeyRelation.Equal,
            Operator.Less => KeyRelation.Less,
            Operator.LessOrEqual => KeyRelation.LessOrEqual,
            Operator.Greater => KeyRelation.Greater,
            _ => KeyRelation.GreaterOrEqual,
        };
        return Test(key, relation, probe, comparison.TakesSingles);
    }

    private Criterion[] Test(Expr keyed, KeyRelation relation, Expr compared, bool takesSingles)
    {
        if (subject.ProbeOf(compared) is not { } probe)
            return None("both sides depend on the node");
        if (Expr.Unwrap(keyed) is IUnion { Members: { } members })
            return Alternatives([.. members.Select(member => (Test(member, relation, compared, takesSingles), false))]);
        if (subject.KeyOf(keyed) is not { } key)
            return None(WhyNoKey(Expr.Unwrap(keyed)));

        return [new KeyTest(source, key, relation, probe) { TakesSingles = takesSingles, ProbesAtSubject = subject.Slot is null, IsWhole = key is { IsFiltered: false, IsText: false } }];
    }

    /// <summary>Nodes that a search finds below the subject are there only if the subject has keys that meet that search's criteria.</summary>
    private Criterion[] Exists(Expr nodes)
    {
        if (subject.KeyOf(nodes) is not { Type: KeyType.Untyped } key)
            return None(NotBelow);

        var inner = Expr.Unwrap(nodes);
        while (inner is PathExpr or SiblingFilter or FilterExpr)
        {
            if (inner is FilterExpr { Predicates.ArePositional: false } own && subject.KeyOf(own.Source) is { Steps: [], IsElement: true } && Below(Key.Self, CriteriaOf(own.Predicates)) is [_, ..] ofSubject)
                return ofSubject;
            inner = Expr.Unwrap(inner switch { PathExpr path => path.Start, SiblingFilter filter => filter.Search, _ => ((FilterExpr)inner).Source });
        }

        if (inner is IndexSearch search && subject.KeyOf(search) is { } above && Below(above, search.Criteria) is [_, ..] nested)
            return nested;
        return key.Steps is [] ? None(NotBelow) : [new KeyTest(source, key, KeyRelation.Exists, null) { IsWhole = key is { IsFiltered: false, IsText: false } }];
    }

    private Criterion[] CriteriaOf(Predicates predicates) =>
        [.. predicates.Conditions.SelectMany(Junction.Conjuncts).OfType<Condition>().SelectMany(condition => new CriterionReader(source, Subject.ContextItem).Read(condition.Inner))];

    private Criterion[] Below(Key above, Criterion[] criteria)
    {
        KeyTest? FromSubject(KeyTest test) => (test.Probe is { } probe && !subject.IsOutside(probe)) || !Array.TrueForAll(test.Premises, premise => IsFixed(premise.Test))
            ? null
            : test with { Source = source, Key = test.Key.Below(above), IsWhole = false, ProbesAtSubject = test.ProbesAtSubject || subject.Slot is null };

        return [.. criteria.Select(criterion => criterion.Map(FromSubject)).OfType<Criterion>().Select(criterion => criterion with { Source = source })];
    }
}

/// <summary>An expression whose items may be just those of several others.</summary>
internal interface IUnion
{
    /// <summary>Null if they are not.</summary>
    Expr[]? Members { get; }
}
