using System.Diagnostics.CodeAnalysis;
using System.Xml.Linq;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;
using ActorXml.Core.Transactions;
using ActorXml.Transactions;

namespace ActorXml;

public sealed partial class StoredNode
{
    /// <summary>The nodes that an XPath 1.0 expression selects from here, in document order.</summary>
    public ValueTask<IReadOnlyList<StoredNode>> SelectAsync([StringSyntax(XmlExpression.XPath)] XmlExpression xpath, CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync<IReadOnlyList<StoredNode>>(NodeCall.Select, cancellationToken, xpath) :
        OrAcrossPartitions(RunAsync<IReadOnlyList<StoredNode>>(xpath, Language.XPath1, static (call, context) => [.. call.Nodes(context).Items().Select(item => call.Wrap(item))], cancellationToken), NodeCall.Select, xpath, cancellationToken);

    /// <summary>The one node that an XPath selects. It throws if there is none or more than one.</summary>
    public ValueTask<StoredNode> SelectSingleAsync([StringSyntax(XmlExpression.XPath)] XmlExpression xpath, CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync<StoredNode>(NodeCall.SelectSingle, cancellationToken, xpath) :
        OrAcrossPartitions(RunAsync(xpath, Language.XPath1, static (call, context) => call.AtMostOne(context) ?? throw call.NothingFound(), cancellationToken), NodeCall.SelectSingle, xpath, cancellationToken);

    /// <summary>The one node that an XPath selects, or null. It throws if there is more than one.</summary>
    public ValueTask<StoredNode?> SelectSingleOrDefaultAsync([StringSyntax(XmlExpression.XPath)] XmlExpression xpath, CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync<StoredNode?>(NodeCall.SelectSingleOrDefault, cancellationToken, xpath) :
        OrAcrossPartitions(RunAsync(xpath, Language.XPath1, static (call, context) => call.AtMostOne(context), cancellationToken), NodeCall.SelectSingleOrDefault, xpath, cancellationToken);

    /// <summary>The XPath 1.0 <c>string()</c> of an expression.</summary>
    public ValueTask<string> EvaluateAsync([StringSyntax(XmlExpression.XPath)] XmlExpression xpath, CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync<string>(NodeCall.Evaluate, cancellationToken, xpath) :
        OrAcrossPartitions(RunAsync(xpath, Language.XPath1, static (call, context) => call.Query.Evaluate(call.Start, context).ToXPathString(), cancellationToken), NodeCall.Evaluate, xpath, cancellationToken);

    /// <summary>Runs an XQuery with this node as its context item.</summary>
    public ValueTask<QueryResult> QueryAsync([StringSyntax(XmlExpression.XQuery)] XmlExpression xquery, CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync<QueryResult>(NodeCall.Query, cancellationToken, xquery) :
        OrAcrossPartitions(RunAsync(xquery, Language.XQuery, static (call, context) => new QueryResult(call.Query.Evaluate(call.Start, context), call.Origin.Wrap), cancellationToken), NodeCall.Query, xquery, cancellationToken);

    /// <summary>Runs an XQuery Update statement, all or nothing, and gives the number of nodes that it changed.</summary>
    public ValueTask<int> UpdateAsync([StringSyntax(XmlExpression.XQuery)] XmlExpression statement, CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync<int>(NodeCall.Update, cancellationToken, statement) :
        OrAcrossPartitions(RunAsync(statement, Language.XQuery, static (call, context) => call.Update(context), cancellationToken), NodeCall.Update, statement, cancellationToken);

    /// <summary>Applies an XML Patch (RFC 5261 or RFC 7351) to this node's document, all or nothing. Load it with its white space preserved.</summary>
    public ValueTask PatchAsync(XDocument patch, CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync(NodeCall.Patch, cancellationToken, patch) : Done(RunAsync(
        "/",
        Language.XPath1,
        (call, context) =>
        {
            XmlPatch.Apply(call.Start.Root, patch, context);
            return true;
        },
        cancellationToken));

    /// <summary>Why a path without prefixes may have found nothing, or null, as it is for an expression that names the namespace.</summary>
    internal static string? DefaultNamespaceHint(XmlExpression expression, Node document)
    {
        var root = new List<Node>(1);
        document.Select(Axis.Child, new(NodeKind.Element), root, limit: 1);
        return root[0].NamespacesInScope().GetValueOrDefault("") is { } uri
            && !expression.Text.Contains(uri, StringComparison.Ordinal) && expression.Namespaces?.Values.Contains(uri) != true
            ? $"The document has the default namespace '{uri}', but a name without a prefix means no namespace. Bind a prefix to it (WithNamespace, or --ns p={uri}) and write p:name."
            : null;
    }

    private ValueTask<T> RunAsync<T>(XmlExpression expression, Language language, Func<QueryCall, QueryContext, T> evaluate, CancellationToken cancellationToken) =>
        _runner.ExecuteAsync(
            evaluation =>
            {
                var call = new QueryCall(this, evaluation, expression, _runner.Queries.Compile(expression, language));
                return _runner.Queries.Run(expression, call, call, evaluate, cancellationToken);
            },
            cancellationToken);

    private sealed class QueryCall(StoredNode origin, Evaluation evaluation, XmlExpression expression, CompiledQuery query) : IQueryScope
    {
        public StoredNode Origin => origin;

        public CompiledQuery Query => query;

        public Node Start => origin.Resolve(evaluation);

        public DateTimeOffset Now => origin._runner.Now;

        private string Quoted => $"'{expression}'" + (expression.Variables.Length == 0 ? "" : $" with {string.Join(", ", expression.Variables.Select(variable => $"${variable.Key} = {variable.Value}"))}");

        public Node Document(string name)
        {
            origin._runner.Queries.RequireReachable?.Invoke(origin._draft.Name, name);
            return evaluation.On(origin._runner.Opened(name)).Tree.Document;
        }

        public IReadOnlyList<string> Names()
        {
            origin._runner.Queries.RequireReachable?.Invoke(origin._draft.Name, null);
            return origin._runner.Listed();
        }

        public Node Resolve(StoredNode node) => node._runner == origin._runner ? node.Resolve(evaluation) : throw ForeignNode();

        public Sequence Nodes(QueryContext context) => query.Evaluate(Start, context) is { IsNodeSet: true } nodes ? nodes : throw NotNodes();

        public StoredNode Wrap(Item item) => origin.Wrap(item.AsNode) ?? throw NotNodes();

        public StoredNode? AtMostOne(QueryContext context) => Nodes(context) switch
        {
            { IsEmpty: true } => null,
            { Count: 1 } one => Wrap(one.First),
            var many => throw new ActorXmlException($"{Quoted} selects {many.Count} nodes, not one."),
        };

        public int Update(QueryContext context)
        {
            try
            {
                return query.Update(Start, context);
            }
            catch (QueryException error) when (error.Code == ErrorCodes.NoTarget)
            {
                if (DefaultNamespaceHint(expression, Start.Root) is { } hint)
                    throw error.With(hint);
                throw;
            }
        }

        public ActorXmlException NothingFound() => new($"{Quoted} selects no node. {DefaultNamespaceHint(expression, Start.Root)}".TrimEnd());

        private ActorXmlException NotNodes() => new($"{Quoted} gives a value, not stored nodes. Use EvaluateAsync.");
    }
}
