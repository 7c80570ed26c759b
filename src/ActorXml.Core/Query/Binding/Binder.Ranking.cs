// Finds the expressions that want only one end of an order which the value index has: "order by" with a limit, min() and max().

using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

internal sealed partial class Binder
{
    /// <summary>If one for clause feeds the first order clause, and nothing later rearranges the rows, lets its source rank them.</summary>
    private Ranking? RankFirstOrder(Clause[] clauses)
    {
        int at = Array.FindIndex(clauses, clause => clause is Barrier);
        if (at < 0 || clauses[at] is not OrderClause order || clauses[(at + 1)..].Any(clause => clause is OrderClause or GroupClause)
            || OnlyLoop(clauses[..at]) is not { } loop || new Subject(loop.Variable.Slot).KeyOf(order.Keys[0]) is not { } key)
        {
            return null;
        }

        var (syntax, descending, emptyGreatest) = order.Directions[0];
        if (key.IsText && emptyGreatest)
            return null;

        // An empty string sorts as the least text, whatever is said of empty sequences.
        bool oddKeysComeFirst = key.Type == KeyType.String ? !descending || emptyGreatest : descending == emptyGreatest;
        return RankLoop(clauses, loop, key, pattern => new(pattern, key.Order, descending, _slots++, syntax.Span) { NeedsEveryKey = oddKeysComeFirst, NeedsEveryValue = oddKeysComeFirst });
    }

    /// <summary>The argument of min() or max(), cut down through the index where its values are those of a key.</summary>
    private Expr Extremes(Expr values, bool greatest, TextSpan span)
    {
        // One NaN is the result, and number() makes one of a key that is missing or no number. The empty string is the least.
        Ranking RankingOf(Key key, PathPattern pattern) => new(pattern, key.Type == KeyType.Untyped ? ValueOrder.Number : key.Order, greatest, _slots++, span)
        {
            NeedsEveryKey = key.Type is KeyType.Number or KeyType.String,
            NeedsEveryValue = true,
        };

        if (Expr.Unwrap(values) is FlworExpr flwor)
        {
            Clause[] clauses = [.. flwor.Clauses];
            return !clauses.Any(clause => clause is Barrier) && OnlyLoop(clauses) is { } loop && new Subject(loop.Variable.Slot).KeyOf(flwor.Result) is { } yielded
                && RankLoop(clauses, loop, yielded, pattern => RankingOf(yielded, pattern)) is { } ofLoop
                ? new ExtremeValues(flwor.WithClauses(clauses), ofLoop)
                : values;
        }

        var (source, valuesOf) = SourceOfValues(Expr.Unwrap(values));
        return Subject.ContextItem.KeyOf(valuesOf(Context(values.Offset))) is { } key && Ranked(source, key, pattern => RankingOf(key, pattern)) is var (search, ranking)
            ? new ExtremeValues(valuesOf(search), ranking)
            : values;
    }

    /// <summary>Takes an expression apart into nodes, and what makes values of them.</summary>
    private static (Expr Source, Func<Expr, Expr> ValuesOf) SourceOfValues(Expr values) => values switch
    {
        PathExpr path when Expr.Unwrap(path.Start) is IndexSearch => (path.Start, nodes => new PathExpr(nodes, path.Steps)),
        PathExpr { Steps: [_, .., ExpressionStep or AxisStep { Test.Kind: NodeKind.Text, Predicates: null }] } path =>
            (new PathExpr(path.Start, path.Steps[..^1]), nodes => new PathExpr(nodes, path.Steps[^1..])),
        SimpleMap map => (map.Source, nodes => new SimpleMap(nodes, map.Bodies)),
        FunctionCall { Name: "data", Operands: [var nodes] } => SourceOfValues(Expr.Unwrap(nodes)),
        _ => (values, nodes => nodes),
    };

    private static ForClause? OnlyLoop(Clause[] clauses) => clauses.OfType<ForClause>().ToArray() is [{ PositionSlot: null } only] ? only : null;

    private Ranking? RankLoop(Clause[] clauses, ForClause loop, Key key, Func<PathPattern, Ranking> rankingOf)
    {
        if (Ranked(loop.Source, key, rankingOf) is not var (search, ranking))
            return null;
        clauses[Array.FindIndex(clauses, clause => ReferenceEquals(clause, loop))] = new ForClause(loop.Variable, null, search);
        return ranking;
    }

    private (IndexSearch Search, Ranking Ranking)? Ranked(Expr source, Key key, Func<PathPattern, Ranking> rankingOf)
    {
        if (key.IsFiltered || key.Type is KeyType.Collapsed or KeyType.Float or KeyType.Boolean || Selection.Of(source, Hoist) is not { } selection
            || new PathPattern(selection.Pattern, key.Steps) is not { IsSearchable: true } pattern)
        {
            return null;
        }

        var ranking = rankingOf(pattern);
        return (Search(source, selection, [], null).RankedBy(ranking), ranking);
    }
}
