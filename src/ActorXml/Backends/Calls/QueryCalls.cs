using ActorXml.Core.Documents;
using ActorXml.Core.Query;

namespace ActorXml;

/// <summary>An expression with the called node as its context. It needs only a query's scope, so it can also run on copies of the documents.</summary>
internal abstract record QueryCall<T>(XmlExpression Expression, Language Language) : NodeCall<T>
{
    protected string Quoted => $"'{Expression}'" + (Expression.Variables.Length == 0 ? "" : $" with {string.Join(", ", Expression.Variables.Select(variable => $"${variable.Key} = {variable.Value}"))}");

    public sealed override T Run(NodeScope scope) => RunIn(scope, scope.Origin, scope.Queries, scope.Cancellation);

    public T RunIn(INodeScope scope, StoredNode origin, QueryRunner queries, CancellationToken cancellationToken) => queries.Run(
        Expression,
        scope,
        (Call: this, Query: queries.Compile(Expression, Language), Scope: scope, Origin: origin),
        static (run, context) => run.Call.Evaluate(run.Query, run.Scope.Resolve(run.Origin), context, run.Scope),
        cancellationToken);

    protected abstract T Evaluate(CompiledQuery query, Node start, QueryContext context, INodeScope scope);

    protected Sequence Nodes(Sequence result) => result.IsNodeSet ? result : throw NotNodes();

    protected StoredNode Wrap(Item item, INodeScope scope) => StoredNode.Of(item.AsNode, scope) ?? throw NotNodes();

    private ActorXmlException NotNodes() => new($"{Quoted} gives a value, not stored nodes. Use EvaluateAsync.");
}

internal sealed record SelectNodes(XmlExpression Expression) : QueryCall<IReadOnlyList<StoredNode>>(Expression, Language.XPath1)
{
    protected override IReadOnlyList<StoredNode> Evaluate(CompiledQuery query, Node start, QueryContext context, INodeScope scope) =>
        [.. Nodes(query.Evaluate(start, context)).Items().Select(item => Wrap(item, scope))];
}

internal sealed record SelectNode(XmlExpression Expression, bool MayBeMissing) : QueryCall<StoredNode?>(Expression, Language.XPath1)
{
    protected override StoredNode? Evaluate(CompiledQuery query, Node start, QueryContext context, INodeScope scope) => Nodes(query.Evaluate(start, context)) switch
    {
        { IsEmpty: true } => MayBeMissing ? null : throw new ActorXmlException($"{Quoted} selects no node. {NamespaceHint.Of(Expression, start.Root)}".TrimEnd()),
        { Count: 1 } one => Wrap(one.First, scope),
        var many => throw new ActorXmlException($"{Quoted} selects {many.Count} nodes, not one."),
    };
}

internal sealed record EvaluatePath(XmlExpression Expression) : QueryCall<string>(Expression, Language.XPath1)
{
    protected override string Evaluate(CompiledQuery query, Node start, QueryContext context, INodeScope scope) => query.EvaluateText(start, context);
}

internal sealed record RunQuery(XmlExpression Expression) : QueryCall<QueryResult>(Expression, Language.XQuery)
{
    protected override QueryResult Evaluate(CompiledQuery query, Node start, QueryContext context, INodeScope scope) => QueryResult.Gather(query, start, context, node => StoredNode.Of(node, scope));
}

internal sealed record RunUpdate(XmlExpression Expression) : QueryCall<int>(Expression, Language.XQuery)
{
    protected override int Evaluate(CompiledQuery query, Node start, QueryContext context, INodeScope scope)
    {
        try
        {
            return query.Update(start, context);
        }
        catch (QueryException error) when (error.Code == ErrorCodes.NoTarget)
        {
            if (NamespaceHint.Of(Expression, start.Root) is { } hint)
                throw error.With(hint);
            throw;
        }
    }
}

/// <summary>Says why a path without prefixes may have found nothing. It gives null for an expression that names the namespace.</summary>
internal static class NamespaceHint
{
    public static string? Of(XmlExpression expression, Node document)
    {
        var root = new List<Node>(1);
        document.Select(Axis.Child, new(NodeKind.Element), root, limit: 1);
        return Given(expression, root[0].NamespacesInScope().GetValueOrDefault(""));
    }

    /// <param name="expression">What found nothing.</param>
    /// <param name="uri">The root element's default namespace, if it has one.</param>
    public static string? Given(XmlExpression expression, string? uri) =>
        uri is not null && !expression.Text.Contains(uri, StringComparison.Ordinal) && expression.Namespaces?.Values.Contains(uri) != true
            ? $"The document has the default namespace '{uri}', but a name without a prefix means no namespace. Bind a prefix to it (WithNamespace, or --ns p={uri}) and write p:name."
            : null;
}
