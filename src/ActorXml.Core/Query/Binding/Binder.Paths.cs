using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

// Paths and filters.
internal sealed partial class Binder
{
    private Expr Path(PathSyntax path)
    {
        var start = Bind(path.Start);
        List<Step> steps = [];
        int restarts = 0;
        foreach (var syntax in path.Steps)
        {
            if (syntax is not StepSyntax step)
            {
                steps.Add(new ExpressionStep(BindForEachItem(syntax)));
                continue;
            }

            var (axis, test) = (step.Axis, Test(step.Test));
            Expr[] conditions = [.. step.Predicates.Select(BindForEachItem)];
            bool countsSiblings = axis == Axis.Child;
            if (axis == Axis.Child && EndsInDoubleSlash(steps))
            {
                steps.RemoveAt(steps.Count - 1);
                axis = Axis.Descendant;
            }

            // Predicates can leave their step if they count no positions, or count them among siblings.
            var bare = new AxisStep(step.Offset, axis, test);
            int leading = Array.FindIndex(conditions, condition => condition.IsPositional) is >= 0 and var first ? first : conditions.Length;
            bool isOneDescent = axis == Axis.Descendant && steps.Count == 0 && start is ContextRoot or ContextItem;
            if (leading > 0 && (leading == conditions.Length || countsSiblings || isOneDescent) && restarts < StackCheck.Interval
                && NarrowedFilter(new PathExpr(start, [.. steps, bare]), countsSiblings ? conditions[..leading] : conditions) is { } narrowed)
            {
                restarts++;
                start = Hoist(narrowed);
                steps.Clear();
                if (countsSiblings && leading < conditions.Length)
                    steps.Add(new SiblingFilterStep(step.Offset, new Predicates(conditions[leading..])));
            }
            else if (axis == Axis.Attribute && leading == conditions.Length && EndsInDoubleSlash(steps))
            {
                steps[^1] = new AttributesBelowStep(step.Offset, test);
                if (conditions.Length > 0)
                    steps.Add(new AxisStep(step.Offset, Axis.Self, NodeTest.Any, new Predicates(conditions)));
            }
            else if (leading < conditions.Length && axis != step.Axis)
                steps.AddRange(bare, new SiblingFilterStep(step.Offset, new Predicates(conditions)));
            else
                steps.Add(conditions.Length == 0 ? bare : new AxisStep(step.Offset, axis, test, new Predicates(conditions)));
        }

        return steps.Count == 0 ? start : WithHoistedPrefix(start, steps);
    }

    private static bool EndsInDoubleSlash(List<Step> steps) => steps is [.., AxisStep { Axis: Axis.DescendantOrSelf, Test.Kind: null, Predicates: null }];

    /// <summary>In <c>//a/b[$i]</c> only the last step depends on the loop, so <c>//a</c> is evaluated once.</summary>
    private PathExpr WithHoistedPrefix(Expr start, List<Step> steps)
    {
        int invariant = IsInvariant(start.Needs, _loop) ? steps.FindIndex(step => !IsInvariant(step.Needs, _loop)) : 0;
        return invariant <= 0 ? new PathExpr(start, [.. steps]) : new PathExpr(Hoist(new PathExpr(start, [.. steps[..invariant]])), [.. steps[invariant..]]);
    }

    private FilterExpr Filter(FilterSyntax filter)
    {
        var source = Bind(filter.Source);
        Expr[] conditions = [.. filter.Predicates.Select(BindForEachItem)];
        return (conditions[0].IsPositional ? null : NarrowedFilter(source, conditions)) ?? new FilterExpr(source, new Predicates(conditions));
    }

    /// <summary>A filter whose source is narrowed by a conjunct of the first condition, if one serves.</summary>
    private FilterExpr? NarrowedFilter(Expr source, Expr[] conditions)
    {
        var conjuncts = Junction.Conjuncts(conditions[0]);
        if (Narrow(source, conjuncts, subjectSlot: null, _loop) is not { } narrowed)
            return null;
        return new FilterExpr(narrowed, new Predicates([conjuncts.Length == 1 ? conjuncts[0] : new Junction(isAnd: true, conjuncts), .. conditions[1..]]));
    }

    private NodeTest Test(NodeTestSyntax test) => test.Name is not { } name
        ? (test.Kind is null ? NodeTest.Any : new NodeTest(test.Kind))
        : new NodeTest(test.Kind, name.Prefix == "*" ? null : Resolve(name, test.Kind == NodeKind.Element).Uri, name.Local == "*" ? null : name.Local);
}
