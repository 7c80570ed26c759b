using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>An expression taken apart for a search: nodes to start from, steps that only go down, and predicates that count no positions.</summary>
/// <param name="Start">The nodes to start from.</param>
/// <param name="Steps">At least one, and without predicates.</param>
/// <param name="Conditions">The predicates on what they arrive at.</param>
internal sealed record Selection(Expr Start, Step[] Steps, Expr[] Conditions)
{
    public PathExpr Path => field ??= new(Start, Steps);

    public PatternStep[] Pattern => Array.ConvertAll(Steps, step => PatternOf(step)!.Value);

    /// <summary>Null unless the step goes down to elements or attributes. Its predicates are not looked at.</summary>
    public static PatternStep? PatternOf(Step step) => step switch
    {
        AxisStep { Axis: Axis.Child or Axis.Descendant, Test.Kind: NodeKind.Element } down => new(down.Test, IsDeep: down.Axis == Axis.Descendant),
        AxisStep { Axis: Axis.Attribute, Test.Kind: NodeKind.Attribute } attribute => new(attribute.Test),
        AttributesBelowStep { Test.Kind: NodeKind.Attribute } below => new(below.Test, IsDeep: true),
        _ => null,
    };

    /// <summary>How many of the last steps only go down, and have no predicates.</summary>
    public static int CountPlainAtEnd(ReadOnlySpan<Step> steps)
    {
        int count = 0;
        while (count < steps.Length && steps[^(count + 1)] is not AxisStep { Predicates: not null } and var step && PatternOf(step) is not null)
            count++;
        return count;
    }

    /// <summary>Null if the expression does not end in such steps.</summary>
    /// <param name="source">The expression.</param>
    /// <param name="hoist">Keeps the value of the start, if that stays the same in a loop.</param>
    public static Selection? Of(Expr source, Func<Expr, Expr> hoist)
    {
        source = Expr.Unwrap(source);
        if (source is IndexSearch search)
            return search.Selection;
        if (source is FilterExpr { Predicates.ArePositional: false } filter)
            return Of(filter.Source, hoist)?.Where(filter.Predicates.Conditions);
        if (source is not PathExpr path)
            return null;

        var (start, steps) = Flattened(path);
        Expr[] conditions = [];
        if (steps[^1] is AxisStep { Predicates: { ArePositional: false } predicates } last)
        {
            conditions = [.. predicates.Conditions];
            steps = last is { Axis: Axis.Self, Test.Kind: null } ? steps[..^1] : [.. steps[..^1], new AxisStep(last.Offset, last.Axis, last.Test)];
        }

        int plain = CountPlainAtEnd(steps);
        return plain == 0 ? null : new(plain == steps.Length ? start : hoist(new PathExpr(start, steps[..^plain])), steps[^plain..], conditions);
    }

    public Selection Where(IEnumerable<Expr> conditions) => new(Start, Steps, [.. Conditions, .. conditions]);

    /// <summary>A path that starts with a path, as in <c>(/a/b)/c</c>, is one path.</summary>
    private static (Expr Start, Step[] Steps) Flattened(PathExpr path)
    {
        var (start, steps) = (path.Start, path.Steps);
        while (steps.Length < PathPattern.MaxSteps && Expr.Unwrap(start) is PathExpr inner)
            (start, steps) = (inner.Start, [.. inner.Steps, .. steps]);
        return (start, steps);
    }
}
