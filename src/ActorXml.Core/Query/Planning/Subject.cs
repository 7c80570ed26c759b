using System.Runtime.CompilerServices;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>
/// The item that a condition is asked of: the context item of a predicate, or the variable of a for clause. A key depends
/// on the subject. What the key is compared with, the probe, does not.
/// </summary>
/// <param name="Slot">The variable's, or null for the context item.</param>
internal readonly record struct Subject(int? Slot)
{
    public static Subject ContextItem => default;

    public bool IsIn(Expr expr) => Slot is { } slot ? expr.Needs.LastSlot == slot : expr.Needs.Has(Need.Item);

    public bool IsOutside(Expr expr) => Slot is { } slot ? expr.Needs.LastSlot < slot : !expr.Needs.Has(Need.Moving);

    /// <summary>The expression as a probe, which a let clause after the subject's may only have given a name. Null if it is none.</summary>
    public Expr? ProbeOf(Expr expr)
    {
        while (!IsOutside(expr) && expr is LocalVariable { Definition: { } definition } && Slot is not null)
            expr = definition;
        return IsOutside(expr) ? expr : null;
    }

    /// <summary>Null if the expression is anything but the value of nodes at or below the subject.</summary>
    public Key? KeyOf(Expr expr) => !RuntimeHelpers.TryEnsureSufficientExecutionStack() ? null : Expr.Unwrap(expr) switch
    {
        Query.ContextItem when Slot is null => Key.Self,
        LocalVariable variable when variable.Slot == Slot => Key.Self,
        LocalVariable { Definition: { } definition } variable when variable.Slot > Slot => KeyOf(definition),
        PathExpr path => path.Steps.Aggregate(KeyOf(path.Start), Follow),
        IndexSearch search => Filtered(KeyOf(search.Selection.Path)),
        SiblingFilter filter => KeyOf(filter.Search),
        FilterExpr filter => KeyOf(filter.Source) is { Type: KeyType.Untyped } key ? Filtered(key) : null,
        SimpleMap map => map.Bodies.Aggregate(KeyOf(map.Source), ForEach),
        TypeOperation { CastsTo: { } type } cast => Convert(KeyOf(cast.Operand), TypeOfCast(type.Type)),
        FunctionCall { Operands: [var argument] } call => call.Name switch
        {
            "string" => Convert(KeyOf(argument), KeyType.String),
            "normalize-space" => Convert(KeyOf(argument), KeyType.Collapsed),
            "number" => Convert(KeyOf(argument), KeyType.Number),
            "data" or "zero-or-one" or "exactly-one" => KeyOf(argument) is { } key ? key with { IsFiltered = key.IsFiltered || call.Name != "data" } : null,
            _ => null,
        },
        _ => null,
    };

    private static Key? Filtered(Key? key) => key is null ? null : key with { IsFiltered = true };

    private static Key? Follow(Key? key, Step step)
    {
        if (step is ExpressionStep { Body: var body })
            return ForEach(key, body);
        if (key is not { Type: KeyType.Untyped })
            return null;

        var filtered = step is AxisStep { Predicates: not null } or SiblingFilterStep ? Filtered(key)! : key;
        return step switch
        {
            SiblingFilterStep or AxisStep { Axis: Axis.Self, Test.Kind: null } => filtered,
            AxisStep { Axis: Axis.Child, Test.Kind: NodeKind.Text } when key.IsElement => filtered with { IsText = true },
            _ when key.IsElement && Selection.PatternOf(step) is { } down => filtered with { Steps = [.. key.Steps, down] },
            _ => null,
        };
    }

    /// <summary>The key of an expression that runs once for each node of another.</summary>
    private static Key? ForEach(Key? nodes, Expr body) =>
        nodes is { Type: KeyType.Untyped } && ContextItem.KeyOf(body) is { } key && (nodes.IsElement || key is { Steps: [], IsText: false }) ? key.Below(nodes) : null;

    /// <summary>Numbers and dates ignore white space around them, so they may be made from the string as well as from the node.</summary>
    private static Key? Convert(Key? key, KeyType? type) =>
        type is { } to && (key is { Type: KeyType.Untyped } || (key is { Type: KeyType.String or KeyType.Collapsed } && to >= KeyType.Collapsed)) ? key with { Type = to } : null;

    private static KeyType? TypeOfCast(ItemType type) => type switch
    {
        ItemType.String => KeyType.String,
        ItemType.Double => KeyType.Double,
        ItemType.Float => KeyType.Float,
        ItemType.Boolean => KeyType.Boolean,
        ItemType.Decimal => KeyType.Decimal,
        ItemType.Integer => KeyType.Integer,
        ItemType.DateTime => KeyType.DateTime,
        ItemType.Date => KeyType.Date,
        ItemType.Time => KeyType.Time,
        _ => null,
    };
}
