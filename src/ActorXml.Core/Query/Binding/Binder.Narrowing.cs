// Puts a search or a join in place of a source whose items are about to be tested by conditions.

using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

internal sealed partial class Binder
{
    /// <summary>Binds a predicate or a where clause, with each conjunct that looks at the subject as a <see cref="Condition"/>.</summary>
    private Expr Conditions(Syntax syntax, bool inPredicate)
    {
        if (syntax is not ChainSyntax { Links: [{ Operator: Operator.And }, ..] } and)
        {
            // A key of the loop's item is for the search around it to use.
            var bound = Bind(syntax);
            var ofItem = bound is SearchedComparison searched && _loop is not null && !IsInvariant(searched.Path.Needs, _loop) ? searched : null;
            bound = ofItem?.Inner ?? bound;
            return !inPredicate || bound.Needs.Has(Need.Item) ? new Condition(bound, syntax.Span) { AsSearch = ofItem } : bound;
        }

        EnsureStack(syntax);
        return new Junction(isAnd: true, [.. and.Links.Select(link => link.Operand).Prepend(and.First).Select(conjunct => Conditions(conjunct, inPredicate))]);
    }

    /// <summary>Reads <c>//customer/mail = $mail</c> as <c>exists(//customer/mail[. = $mail])</c>, where that is a search.</summary>
    private Expr Searched(Comparison comparison, TextSpan span)
    {
        bool isPathLeft = WorthOfSearching(comparison.Left, comparison) >= WorthOfSearching(comparison.Right, comparison);
        var (path, probe) = isPathLeft ? (comparison.Left, comparison.Right) : (comparison.Right, comparison.Left);
        if (WorthOfSearching(path, comparison) == 0 || probe.Yields == Yields.Boolean)
            return comparison;

        var (item, value) = (Context(comparison.Offset), new LocalVariable(probe.Offset, _slots++, probe.Yields));
        var condition = new Condition(Compared(comparison.Offset, item, isPathLeft ? comparison.Operator : Comparison.Mirrored(comparison.Operator), value), span);
        return Narrow(path, [condition], Subject.ContextItem, null, [condition]) is { } hits
            ? new SearchedComparison(comparison, path, probe, value.Slot, hits, _memories++) { Span = span }
            : comparison;
    }

    /// <summary>A path from the root is likely to reach more nodes than one from a variable, and one attribute is read faster than it is searched for.</summary>
    private static int WorthOfSearching(Expr side, Comparison comparison) => Expr.Unwrap(side) switch
    {
        _ when comparison.Operator == Operator.NotEqual => 0,
        PathExpr { Steps: [AxisStep { Axis: Axis.Attribute or Axis.Self }] } => 0,
        PathExpr { Start: IndexSearch } => comparison.Operator == Operator.Equal ? 1 : 0,
        PathExpr path when StartOf(path) is ContextRoot or AtInitialFocus or FunctionCall { Name: "doc" } => 2,
        PathExpr when comparison.Operator == Operator.Equal => 1,
        _ => 0,
    };

    private static Expr StartOf(Expr expr) => Expr.Unwrap(expr) is PathExpr path ? StartOf(path.Start) : Expr.Unwrap(expr);

    /// <summary>A variable's value as a path that each use can search for itself. Null unless it only goes down from a node that never changes.</summary>
    private PathExpr? Shareable(Expr value)
    {
        if (Expr.Unwrap(value) is not PathExpr path || Selection.Of(path, start => start) is not { Conditions: [] } selection)
            return null;
        var start = Expr.Unwrap(selection.Start) switch
        {
            ContextRoot or ContextItem when _hasInitialFocus => new AtInitialFocus(selection.Start),
            AtInitialFocus => selection.Start,
            FunctionCall { Name: "doc", Operands: [Constant or SuppliedVariable], Needs.Flags: Need.None } document => document,
            _ => null,
        };
        return start is null ? null : new(start, selection.Steps) { Span = path.Span };
    }

    /// <summary>The source with predicates that count no positions, if an index or a join can narrow it.</summary>
    private Expr? NarrowedByPredicates(Expr source, Expr[] predicates) =>
        Narrow(source, [.. predicates.SelectMany(Junction.Conjuncts).OfType<Condition>()], Subject.ContextItem, _loop, predicates);

    /// <param name="source">The items.</param>
    /// <param name="conditions">What they must all pass.</param>
    /// <param name="subject">How the conditions name the item.</param>
    /// <param name="loop">The repetition around the source.</param>
    /// <param name="predicates">To be applied to the narrowed source. The conditions of a where clause stay where they are.</param>
    private Expr? Narrow(Expr source, Condition[] conditions, Subject subject, Loop? loop, Expr[] predicates)
    {
        var selection = Selection.Of(source, Hoist);
        Criterion[] criteria = selection is null ? [] : [.. conditions.SelectMany(condition => CriteriaOf(condition, subject, selection.Pattern))];
        var joinable = conditions.Select(condition => Joinable(source, condition, subject, loop)).OfType<KeyedComparison>().MinBy(keyed => keyed.Operator != Operator.Equal);

        // A search that gives the same in each iteration would leave the loop to try all its hits each time.
        if (joinable is not null && criteria.SelectMany(criterion => criterion.Tests).All(test => IsInvariant(test.Needs, loop)))
        {
            var join = JoinOf(source, joinable, subject);
            return predicates.Length == 0 ? join : new FilterExpr(join, new Predicates(predicates));
        }

        if (selection is null)
            return NarrowText(source, conditions, subject) is { } texts ? predicates.Length == 0 ? texts : new FilterExpr(texts, new Predicates(predicates)) : null;
        if (criteria.Length == 0)
            return Expr.Unwrap(source) is IndexSearch && predicates.Length > 0 ? Search(source, selection.Where(predicates), [], null) : null;

        // The search applies the source's own predicates, so the join is over the bare path. Both then start from what the loop keeps.
        return joinable is null
            ? Search(source, WithNarrowedStart(selection.Where(predicates), criteria), criteria, null)
            : Search(source, selection.Where(predicates), criteria, JoinOf(Hoist(selection.Path), joinable, subject));
    }

    /// <summary>The index has no text nodes, but it has the elements that they are in. The conditions must still be asked of the result.</summary>
    private PathExpr? NarrowText(Expr source, Condition[] conditions, Subject subject)
    {
        if (Expr.Unwrap(source) is not PathExpr { Steps: [_, .., AxisStep { Axis: Axis.Child, Test.Kind: NodeKind.Text, Predicates: null }] } path
            || Selection.Of(new PathExpr(path.Start, path.Steps[..^1]), Hoist) is not { } elements)
        {
            return null;
        }

        static KeyTest? OfElement(KeyTest test) => test.Key.Steps is [] && test.Relation != KeyRelation.Exists ? test with { Key = test.Key with { IsText = true }, IsWhole = false } : null;
        Criterion[] criteria = [.. conditions.SelectMany(condition => CriteriaOf(condition, subject, elements.Pattern, OfElement))];
        return criteria.Length == 0 ? null : new(new IndexSearch(elements, criteria), path.Steps[^1..]);
    }

    /// <summary>A search that also has the criteria of the source, if that is a search itself.</summary>
    private static IndexSearch Search(Expr source, Selection selection, Criterion[] criteria, Join? otherwise)
    {
        var earlier = Expr.Unwrap(source) as IndexSearch;
        return new(selection, [.. earlier?.Criteria ?? [], .. criteria], earlier?.Otherwise ?? otherwise);
    }

    private Criterion[] CriteriaOf(Condition condition, Subject subject, PatternStep[] toSubject, Func<KeyTest, KeyTest?>? change = null)
    {
        if (condition.WhyScanned is null || (subject.Slot is { } slot && condition.Needs.LastSlot < slot))
            return [];

        var reader = new CriterionReader(condition, subject);
        var read = reader.Read(condition.Inner).Select(criterion => change is null ? criterion : criterion.Map(change)).OfType<Criterion>();
        Criterion[] criteria = [.. read.Select(criterion => OnPath(criterion, toSubject)).OfType<Criterion>()];
        condition.WhyScanned = criteria.Length > 0 ? null : reader.WhyNot ?? "the index finds keys by their name, and this one has none";
        if (Array.Exists(criteria, criterion => criterion.IsWhole))
            condition.FlagSlot ??= _slots++;
        return criteria;
    }

    private static Criterion? OnPath(Criterion criterion, PatternStep[] toSubject) =>
        criterion.Map(test => new PathPattern(toSubject, test.Key.Steps) is { IsSearchable: true } pattern ? test with { Pattern = pattern } : null);

    /// <summary>In <c>order[@open]/item[@sku = $s]</c> only the orders with such an item matter, so the first step may search for those too.</summary>
    private Selection WithNarrowedStart(Selection selection, Criterion[] criteria)
    {
        if (Selection.Of(selection.Start, Hoist) is not { Conditions.Length: > 0 } earlier || !StartsInStore(earlier.Start))
            return selection;

        var above = new Key(selection.Pattern, KeyType.Untyped);
        var implied = criteria.Select(criterion => criterion.Map(test => test.Relation == KeyRelation.Exists ? null : test with { Key = test.Key.Below(above), IsWhole = false }));
        Criterion[] usable = [.. implied.OfType<Criterion>().Select(criterion => OnPath(criterion, earlier.Pattern)).OfType<Criterion>()];
        return usable.Length == 0 ? selection : new(Hoist(Search(selection.Start, earlier, usable, null)), selection.Steps, selection.Conditions);
    }

    /// <summary>Nodes that the query made have no index, and a path over those is better kept from one iteration to the next.</summary>
    private static bool StartsInStore(Expr start) => Expr.Unwrap(start) switch
    {
        ContextRoot or ContextItem or AtInitialFocus or FunctionCall { Name: "doc" or "collection" } => true,
        IndexSearch search => StartsInStore(search.Selection.Start),
        _ => false,
    };

    /// <summary>A table of the source's keys pays if the loop around it changes the probe and leaves the table as it is.</summary>
    private static KeyedComparison? Joinable(Expr source, Condition condition, Subject subject, Loop? loop)
    {
        if (Expr.Unwrap(condition.Inner) is not Comparison { Operator: not Operator.NotEqual } comparison)
            return null;

        KeyedComparison? keyed =
            subject.IsIn(comparison.Left) && subject.IsOutside(comparison.Right) ? new(condition, comparison.Left, comparison.Operator, comparison.Right, comparison.TakesSingles)
            : subject.IsIn(comparison.Right) && subject.IsOutside(comparison.Left) ? new(condition, comparison.Right, Comparison.Mirrored(comparison.Operator), comparison.Left, comparison.TakesSingles)
            : null;
        bool pays = keyed is not null && IsInvariant(TableNeeds(source, keyed, subject), loop) && !IsInvariant(keyed.Probe.Needs, loop)
            && (subject.Slot is null || !keyed.Key.Needs.Has(Need.Focus));
        return pays ? keyed : null;
    }

    private static Needs TableNeeds(Expr source, KeyedComparison keyed, Subject subject) =>
        source.Needs | keyed.Key.Needs.Without(Need.Focus | Need.Fresh).Below(subject.Slot ?? int.MaxValue);

    private Join JoinOf(Expr source, KeyedComparison keyed, Subject subject)
    {
        keyed.Condition.FlagSlot ??= _slots++;
        return new(source, keyed, TableNeeds(source, keyed, subject), subject, _memories++);
    }
}
