namespace ActorXml.Core.Query;

/// <summary>
/// Rewrites <c>//(a | b)[@id = $id]</c> and <c>(//a | //b)[@id = $id]</c> as <c>//a[@id = $id] | //b[@id = $id]</c>, whose members
/// can each be searched. Parts of the text are then bound twice, so one query gets only a few such rewrites.
/// </summary>
internal sealed class Distributions(string text)
{
    private int _membersLeft = 32;
    private int _open;

    /// <summary>Whether the syntax being bound may be bound again.</summary>
    public bool AreOpen => _open > 0;

    /// <summary>Null if the expression stays as it is.</summary>
    public Syntax? Of(Syntax syntax) => syntax switch
    {
        FilterSyntax { Source: ChainSyntax source } filter when MembersOf(source) is { } members && AskOnlyOfEachNode(filter.Predicates) =>
            Union(members, member => filter with { Source = member }),
        PathSyntax path => OfPath(path),
        _ => null,
    };

    public Expr While(Func<Expr> bind)
    {
        _open++;
        var bound = bind();
        _open--;
        return bound;
    }

    private static Syntax[]? MembersOf(Syntax syntax) => syntax switch
    {
        ChainSyntax { Links: [{ Operator: Operator.Union }, ..] } union => [union.First, .. union.Links.Select(link => link.Operand)],
        SequenceSyntax { Items.Count: > 1 } sequence => [.. sequence.Items],
        _ => null,
    };

    /// <summary>Whether each evaluation gives the same nodes.</summary>
    private static bool IsRepeatable(Syntax start) =>
        start is RootSyntax or ContextSyntax or VariableSyntax or CallSyntax { Name: { Prefix: "" or "fn", Local: "doc" }, Arguments: [LiteralSyntax or VariableSyntax] };

    private static bool IsRelativePath(Syntax member) => member is PathSyntax { Start: ContextSyntax } path && path.Steps.All(step => step is StepSyntax);

    private static bool GivesBoolean(Syntax predicate) =>
        predicate is ChainSyntax { Links: [{ Operator: <= Operator.ValueGreaterOrEqual }, ..] } or QuantifiedSyntax
            or CallSyntax { Name: { Prefix: "" or "fn", Local: "starts-with" or "contains" or "exists" or "not" } } || IsRelativePath(predicate);

    private bool AskOnlyOfEachNode(IReadOnlyList<Syntax> predicates) => predicates.All(predicate => GivesBoolean(predicate) && !Binder.MayCountPositions(text, predicate));

    private Syntax? OfPath(PathSyntax path)
    {
        Syntax[] before = [.. path.Steps.TakeWhile(step => step is StepSyntax)];
        if (before.Length == path.Steps.Count || !IsRepeatable(path.Start))
            return null;

        var (step, predicates) = path.Steps[before.Length] is FilterSyntax filter ? (filter.Source, filter.Predicates) : (path.Steps[before.Length], []);
        if (MembersOf(step) is not { } members || !Array.TrueForAll(members, IsRelativePath) || !AskOnlyOfEachNode(predicates))
            return null;

        var union = Union(members, member =>
        {
            Syntax[] steps = [.. before, .. ((PathSyntax)member).Steps];
            var last = (StepSyntax)steps[^1];
            steps[^1] = last with { Predicates = [.. last.Predicates, .. predicates] };
            return path with { Steps = steps, Span = member.Span };
        });
        if (union is null || before.Length + 1 == path.Steps.Count)
            return union;
        return new PathSyntax(path.Offset, union, [.. path.Steps.Skip(before.Length + 1)]) { Span = path.Span };
    }

    private ChainSyntax? Union(Syntax[] members, Converter<Syntax, Syntax> rewrite)
    {
        if (members.Length > _membersLeft)
            return null;
        _membersLeft -= members.Length;
        var rewritten = Array.ConvertAll(members, rewrite);
        return new(rewritten[0].Offset, rewritten[0], [.. rewritten.Skip(1).Select(member => new LinkSyntax(member.Offset, Operator.Union, member))]);
    }
}
