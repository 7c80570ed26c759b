using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>
/// A parsed expression or statement, which any number of threads may run at once. Prefixes that it does not declare are
/// resolved for each run, and the plans for the last few sets of namespaces are kept.
/// </summary>
internal sealed class CompiledQuery
{
    private const int KeptPlans = 4;

    private readonly ModuleSyntax _syntax;
    private readonly Plan _defaultPlan;
    private readonly bool _defaultPlanRuns;
    private volatile Plan[] _otherPlans = [];

    private CompiledQuery(string text, Language language, ModuleSyntax syntax)
    {
        _syntax = syntax;
        _defaultPlan = new Binder(text, language, new OuterNamespaces(language, null, null).UriOf).Bind(syntax);
        _defaultPlanRuns = Array.TrueForAll(_defaultPlan.Prefixes, prefix => prefix.Uri is not null);
    }

    public bool IsUpdating => _defaultPlan.IsUpdating;

    public static CompiledQuery Compile(string text, Language language, XmlLimits limits) => new(text, language, Parse(text, language, limits));

    /// <summary>A selector of an XML patch: XPath 1.0, except that a default namespace applies, and that no other prefixes do.</summary>
    public static CompiledQuery CompileSelector(string text, IReadOnlyDictionary<string, string> namespaces, XmlLimits limits)
    {
        var syntax = Parse(text, Language.XPath1, limits) with { Namespaces = [.. namespaces.Select(binding => new NamespaceSyntax(0, binding.Key, binding.Value))] };
        var selector = new CompiledQuery(text, Language.XPath1, syntax);
        return Array.Find(selector._defaultPlan.Prefixes, prefix => prefix.Uri is null) is { } unbound
            ? throw new QueryException(ErrorCodes.UnboundPrefix, $"The patch does not declare the prefix '{unbound.Prefix}'.").At(text, unbound.Offset)
            : selector;
    }

    public bool UsesVariable(string name) => Array.Exists(_defaultPlan.Supplied, variable => variable.Name == name);

    /// <summary>XPath 1.0 if the text is valid XPath 1.0, functions included. Anything else is XQuery, valid or not.</summary>
    public static Language Detect(string text, XmlLimits limits)
    {
        try
        {
            Compile(text, Language.XPath1, limits);
            return Language.XPath1;
        }
        catch (QueryException)
        {
            return Language.XQuery;
        }
    }

    /// <summary>Without a context node, the query has no context item.</summary>
    public Sequence Evaluate(Node? context, QueryContext query)
    {
        RequireQuery();
        return Execute(context, query, 0, static (run, focus, _) => run.Plan.Body.Evaluate(run, focus));
    }

    /// <summary>XPath 1.0's <c>string()</c> of the value.</summary>
    public string EvaluateText(Node context, QueryContext query)
    {
        RequireQuery();
        return Execute(context, query, 0, static (run, focus, _) => (run.HasLargeDocuments ? run.Plan.Body.Take(run, focus, 1) : run.Plan.Body.Evaluate(run, focus)).ToXPathString());
    }

    /// <summary>Hands over each item as soon as it is known, and gives their number. What the receiver keeps on the query's account counts towards its limit.</summary>
    public long Stream(Node context, QueryContext query, Action<Item> receive)
    {
        RequireQuery();
        return Execute(context, query, receive, static (run, focus, receive) => run.Plan.Body.ForEach(run, focus, receive));
    }

    /// <summary>Applies a statement's changes, and counts the nodes that it inserted, deleted, replaced or renamed.</summary>
    public int Update(Node context, QueryContext query)
    {
        if (!IsUpdating && _syntax.Body is not SequenceSyntax { Items: [] })
            throw new QueryException("XUST0002", "This expression changes nothing. Run it as a query, not as an update.");
        return Execute(context, query, 0, static (run, focus, _) =>
        {
            run.Plan.Body.Evaluate(run, focus);
            return run.Updates.Apply();
        });
    }

    private static ModuleSyntax Parse(string text, Language language, XmlLimits limits) =>
        text.Length <= limits.MaxExpressionLength
            ? Parser.Parse(text, language, limits.MaxExpressionNesting)
            : throw new QueryException(ErrorCodes.Limit, $"The expression is longer than {limits.MaxExpressionLength} characters (MaxExpressionLength).");

    private void RequireQuery()
    {
        if (IsUpdating)
            throw new QueryException("XUST0001", "This statement changes documents. Run it as an update, not as a query.");
    }

    private T Execute<TArgument, T>(Node? context, QueryContext query, TArgument argument, Func<Run, Focus, TArgument, T> body)
    {
        using var run = new Run(PlanFor(context, query), context, query);
        try
        {
            run.Poll();
            foreach (var variable in run.Plan.Supplied)
                variable.Load(run);
            return body(run, run.FirstFocus, argument);
        }
        catch (QueryException error) when (error.Line == 0)
        {
            throw run.Error(error.Code, error.Reason);
        }
    }

    private Plan PlanFor(Node? context, QueryContext query) =>
        _defaultPlanRuns && query.Namespaces is null ? _defaultPlan : PlanFor(new OuterNamespaces(_defaultPlan.Language, query, context));

    private Plan PlanFor(OuterNamespaces namespaces)
    {
        if (Fits(_defaultPlan, ref namespaces))
            return _defaultPlan;
        var kept = _otherPlans;
        foreach (var plan in kept)
        {
            if (Fits(plan, ref namespaces))
                return plan;
        }

        var bound = new Binder(_defaultPlan.Text, _defaultPlan.Language, namespaces.UriOf).Bind(_syntax);
        _otherPlans = [bound, .. kept.Take(KeptPlans - 1)];
        return bound;
    }

    private static bool Fits(Plan plan, ref OuterNamespaces namespaces)
    {
        bool fits = true;
        foreach (var (prefix, offset, uri) in plan.Prefixes)
            fits &= uri == (namespaces.UriOf(prefix) ?? throw new QueryException(ErrorCodes.UnboundPrefix, OuterNamespaces.Unbound(prefix)).At(plan.Text, offset));
        return fits;
    }
}
