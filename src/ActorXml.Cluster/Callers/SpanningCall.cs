// An expression that reaches beyond one group runs on the caller's node. Each document that it touches is read whole
// within the transaction, which protects it like any other read, and the expression starts again whenever it needs one
// more. An update's changes are noted, and then made by each document's own partition.

using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;
using ActorXml.Transactions;

namespace ActorXml.Cluster;

/// <summary>One call of a query method, over documents of any partitions.</summary>
internal sealed class SpanningCall(ClusterTransaction transaction, QueryRunner queries, XmlExpression expression, CancellationToken cancellationToken) : IQueryScope
{
    // Null for a name that has no document.
    private readonly Dictionary<string, (StoredNode Node, DocumentVersion Content)?> _read = [];

    // Those that the current run has reached, by their order.
    private readonly Dictionary<long, (StoredNode Node, StoredTree Tree, EditScript Script)> _reached = [];
    private IReadOnlyList<string>? _names;

    public DateTimeOffset Now => transaction.Now;

    public async Task<object?> RunAsync(StoredNode context, NodeCall call)
    {
        var query = queries.Compile(expression, call is NodeCall.Query or NodeCall.Update ? Language.XQuery : Language.XPath1);
        for (string[] needed = [context.Draft.Name]; ; _reached.Clear())
        {
            foreach (string name in needed)
                await ReadAsync(name).ConfigureAwait(false);
            try
            {
                object? result = queries.Run(expression, this, query, (compiled, given) => Evaluate(call, compiled, Resolve(context), given), cancellationToken);
                await MakeChangesAsync().ConfigureAwait(false);
                return result;
            }
            catch (NotReadException missing) when (missing.Name is { } name)
            {
                needed = [name, .. LikelyAfter(name)];
            }
            catch (NotReadException)
            {
                (_names, needed) = (await transaction.ListAsync(cancellationToken).ConfigureAwait(false), []);
            }
        }
    }

    public Node Document(string name) => TreeOf(name).Document;

    public IReadOnlyList<string> Names() => _names ?? throw new NotReadException(null);

    public Node Resolve(StoredNode node)
    {
        var (tree, handle) = (transaction.Owns(node) ? TreeOf(node.Draft.Name) : throw StoredNode.ForeignNode(), node.Handle);
        var item = (_read[node.Draft.Name]!.Value.Node.Draft == node.Draft ? tree.Find(node.Draft.Follow(handle.Label)) : null)
            ?? throw new ActorXmlException("The node no longer exists: this transaction has deleted or replaced it, one of its ancestors, or its document.");
        return handle.Prefix is null ? item : NamespaceNode.Of(item).Find(found => found.Name.Local == handle.Prefix) ?? throw new ActorXmlException($"The prefix '{handle.Prefix}' is no longer in scope.");
    }

    /// <summary><c>collection()</c> goes through the names in order. Reading as many again each time keeps its runs few.</summary>
    private IEnumerable<string> LikelyAfter(string name) => (_names ?? []).SkipWhile(other => other != name).Skip(1).Take(_read.Count - 1).Where(other => !_read.ContainsKey(other));

    private async Task ReadAsync(string name)
    {
        try
        {
            _read[name] = (await transaction.OpenAsync(name, cancellationToken).ConfigureAwait(false), await transaction.ContentAsync(name, cancellationToken).ConfigureAwait(false));
        }
        catch (DocumentNotFoundException)
        {
            _read[name] = null;
        }
    }

    private StoredTree TreeOf(string name)
    {
        var (node, content) = _read.TryGetValue(name, out var read) ? read ?? throw Placement.Unknown(name) : throw new NotReadException(name);
        var (order, script) = (transaction.OrderOf(name), new EditScript());
        return (_reached.TryGetValue(order, out var known) ? known : _reached[order] = (node, new(content, null, order, script), script)).Tree;
    }

    private object? Evaluate(NodeCall call, CompiledQuery query, Node start, QueryContext context)
    {
        if (call == NodeCall.Update)
            return query.Update(start, context);
        var result = query.Evaluate(start, context);
        if (call is NodeCall.Query or NodeCall.Evaluate)
            return call == NodeCall.Query ? new QueryResult(result, Wrap) : result.ToXPathString();
        StoredNode[] nodes = result.IsNodeSet ? [.. result.Items().Select(item => Wrap(item.AsNode)!)] : throw new ActorXmlException($"'{expression}' gives a value, not stored nodes. Use EvaluateAsync.");
        return (call, nodes.Length) switch
        {
            (NodeCall.Select, _) => nodes,
            (_, 1) or (NodeCall.SelectSingleOrDefault, 0) => nodes.FirstOrDefault(),
            (_, var count) => throw new ActorXmlException($"'{expression}' selects {(count == 0 ? "no node" : $"{count} nodes, not one")}."),
        };
    }

    private StoredNode? Wrap(Node? node) => (node as StoredItem ?? (node as NamespaceNode)?.Parent as StoredItem) is { } item
        ? _reached[item.TreeOrder].Node.At(new(0, item.Label, node!.Kind, node is NamespaceNode ? node.Name.Local : null))
        : null;

    /// <summary>A statement is all or nothing, so every document after the first has a trial before any is changed.</summary>
    private async Task MakeChangesAsync()
    {
        var changes = _reached.Values.Where(reached => !reached.Script.IsEmpty).Select(reached => (reached.Node, reached.Script.ToArray())).ToList();
        foreach (var (document, script) in changes.Skip(1))
            await document.ReplayAsync(script, isTrial: true, cancellationToken).ConfigureAwait(false);
        foreach (var (index, (document, script)) in changes.Index())
        {
            try
            {
                await document.ReplayAsync(script, isTrial: false, cancellationToken).ConfigureAwait(false);
            }
            catch (Exception refusal) when (index > 0)
            {
                transaction.Cancel();
                if (refusal is TransactionAbortedException or not ActorXmlException)
                    throw;
                throw new TransactionAbortedException(AbortReason.Cancelled, $"one partition refused a statement that another had carried out ({refusal.Message.TrimEnd('.')})");
            }
        }
    }

    /// <summary>Interrupts a run that has reached for a document, or without a name for the list of them.</summary>
    private sealed class NotReadException(string? name) : Exception
    {
        public string? Name => name;
    }
}
