using System.Text.RegularExpressions;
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

            var (axis, (test, predicates)) = (step.Axis, WithLocalName(Test(step.Test), step.Predicates));
            Expr[] conditions = [.. predicates.Select(BindPredicate)];
            int leading = CountUnpositioned(conditions);
            bool countsSiblings = axis == Axis.Child;
            bool isDeep = EndsInDoubleSlash(steps) && (axis == Axis.Child || (axis == Axis.Attribute && leading == conditions.Length));
            if (isDeep)
            {
                steps.RemoveAt(steps.Count - 1);
                axis = axis == Axis.Child ? Axis.Descendant : axis;
            }

            // Predicates can leave their step if they count no positions, or count them among siblings.
            Step bare = isDeep && axis == Axis.Attribute ? new AttributesBelowStep(step.Offset, test) : new AxisStep(step.Offset, axis, test);
            bool isOneDescent = axis == Axis.Descendant && steps.Count == 0 && start is ContextRoot or ContextItem;
            if (leading > 0 && (leading == conditions.Length || countsSiblings || isOneDescent) && restarts < StackCheck.Interval
                && NarrowedByPredicates(new PathExpr(start, [.. steps, bare]), conditions[..leading]) is { } narrowed)
            {
                restarts++;
                steps.Clear();
                start = Hoist(WithPositions(narrowed, conditions[leading..], countsSiblings));
            }
            else if (conditions.Length == 0)
                steps.Add(bare);
            else if (bare is AttributesBelowStep)
                steps.AddRange(bare, new AxisStep(step.Offset, Axis.Self, NodeTest.Any, new Predicates(conditions)));
            else if (leading < conditions.Length && isDeep)
                steps.AddRange(bare, AmongSiblings(step.Offset, conditions));
            else
                steps.Add(new AxisStep(step.Offset, axis, test, new Predicates(conditions)));
        }

        return steps.Count == 0 ? start : WithHoistedPrefix(start, steps, path.Span);
    }

    private static int CountUnpositioned(Expr[] conditions) => Array.FindIndex(conditions, condition => condition.IsPositional) is >= 0 and var first ? first : conditions.Length;

    private Expr WithPositions(Expr narrowed, Expr[] positional, bool amongSiblings) => positional.Length == 0 ? narrowed
        : !amongSiblings ? new FilterExpr(Hoist(narrowed), new Predicates(positional))
        : narrowed is IndexSearch search && (!IsInvariant(search.Needs, _loop) || IsInvariant(Needs.Of(positional).Without(Need.Focus), _loop)) ? new SiblingFilter(search, new Predicates(positional))
        : new PathExpr(Hoist(narrowed), [AmongSiblings(narrowed.Offset, positional)]);

    private SiblingFilterStep AmongSiblings(int offset, Expr[] conditions) => new(offset, new Predicates(conditions), _loop is null ? null : _memories++);

    /// <summary>XPath 1.0 has no test for a local name in any namespace, so people write <c>*[local-name() = 'x']</c>. That is the same test.</summary>
    private (NodeTest Test, IReadOnlyList<Syntax> Predicates) WithLocalName(NodeTest test, IReadOnlyList<Syntax> predicates)
    {
        if (test is not { Kind: NodeKind.Element or NodeKind.Attribute, Local: null } || predicates is not [var first, ..])
            return (test, predicates);
        if (LocalNameIn(first) is { } only)
            return (test with { Local = only }, [.. predicates.Skip(1)]);

        // Among other conjuncts it may stay, but positions would then be counted among fewer nodes.
        bool isFirstConjunct = first is ChainSyntax { Links: [{ Operator: Operator.And }, ..] } && !MayCountPositions(text, first);
        return (isFirstConjunct ? test with { Local = LocalNameIn(((ChainSyntax)first).First) } : test, predicates);
    }

    public static bool MayCountPositions(string text, Syntax predicate) => PositionalCall().IsMatch(text.AsSpan(predicate.Span.Start..predicate.Span.End));

    [GeneratedRegex(@"(position|last)\s*\(")]
    private static partial Regex PositionalCall();

    private string? LocalNameIn(Syntax predicate) =>
        predicate is ChainSyntax { First: CallSyntax { Arguments: [] or [ContextSyntax] } call, Links: [{ Operator: Operator.Equal or Operator.ValueEqual, Operand: LiteralSyntax { Kind: LiteralKind.String } name }] }
        && FunctionName(call.Name) is { Local: "local-name", Uri: FunctionLibrary.Namespace } ? name.Text : null;

    private static bool EndsInDoubleSlash(List<Step> steps) => steps is [.., AxisStep { Axis: Axis.DescendantOrSelf, Test.Kind: null, Predicates: null }];

    /// <summary>In <c>//a/b[$i]</c> only the last step depends on the loop, so <c>//a</c> is evaluated once.</summary>
    private PathExpr WithHoistedPrefix(Expr start, List<Step> steps, TextSpan span)
    {
        int invariant = IsInvariant(start.Needs, _loop) ? steps.FindIndex(step => !IsInvariant(step.Needs, _loop)) : 0;
        return invariant <= 0
            ? new PathExpr(start, [.. steps]) { Span = span }
            : new PathExpr(Hoist(new PathExpr(start, [.. steps[..invariant]])), [.. steps[invariant..]]) { Span = span };
    }

    private Expr Filter(FilterSyntax filter)
    {
        var source = Bind(filter.Source);
        Expr[] conditions = [.. filter.Predicates.Select(BindPredicate)];
        int leading = CountUnpositioned(conditions);
        return leading > 0 && NarrowedByPredicates(source, conditions[..leading]) is { } narrowed
            ? WithPositions(narrowed, conditions[leading..], amongSiblings: false)
            : new FilterExpr(source, new Predicates(conditions));
    }

    private NodeTest Test(NodeTestSyntax test) => test.Name is not { } name
        ? (test.Kind is null ? NodeTest.Any : new NodeTest(test.Kind))
        : new NodeTest(test.Kind, name.Prefix == "*" ? null : Resolve(name, test.Kind == NodeKind.Element).Uri, name.Local == "*" ? null : name.Local);
}
