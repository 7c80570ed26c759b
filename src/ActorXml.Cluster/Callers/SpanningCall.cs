// An expression that reaches beyond one group runs on the caller's node. Each document that it touches is read whole
// within the transaction, which protects it like any other read. The expression has a thread of its own, on which it waits
// for each. An update's changes are noted, and then made by each document's own partition.

using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;
using ActorXml.Core.Transactions;
using ActorXml.Pacing;

namespace ActorXml.Cluster;

/// <summary>One call of a query method, over documents of any partitions.</summary>
internal sealed class SpanningCall(ClusterTransaction transaction, QueryRunner queries, CancellationToken cancellationToken) : INodeScope
{
    // Null for a name that has no document.
    private readonly Dictionary<string, (StoredNode Node, DocumentVersion Content)?> _read = [];

    // Those that exist, by their order.
    private readonly Dictionary<long, (StoredNode Node, StoredTree Tree, EditScript Script)> _reached = [];
    private IReadOnlyList<string>? _names;

    public DateTimeOffset Now => transaction.Now;

    public QueryClock Clock { get; } = new(queries.Limits.MaxQueryTime);

    public async Task<T> RunAsync<T>(StoredNode context, QueryCall<T> call)
    {
        await ReadAsync(context.Document.Name).ConfigureAwait(false);
        var result = await OwnThread.RunAsync(() => call.RunIn(this, context, queries, cancellationToken)).ConfigureAwait(false);
        await MakeChangesAsync().ConfigureAwait(false);
        return result;
    }

    public Node Document(string name) => TreeOf(name).Document;

    public IReadOnlyList<string> Names()
    {
        if (_names is null)
            WaitFor(ListAsync);
        return _names!;
    }

    public Node Resolve(StoredNode node)
    {
        var tree = (node.Backend as Branch)?.Transaction == transaction ? TreeOf(node.Document.Name) : throw OutOfReachException.ForeignNode();
        var item = _read[node.Document.Name]!.Value.Node.Document == node.Document ? tree.Find(node.Document.Follow(node.Label)) : null;
        return node.On(item ?? throw new ActorXmlException("The node no longer exists: this transaction has deleted or replaced it, one of its ancestors, or its document."));
    }

    public (INodeBackend Backend, OpenedDocument Document) HomeOf(long order) => (_reached[order].Node.Backend, _reached[order].Node.Document);

    private void WaitFor(Func<Task> work) => Clock.Pause(() => Computation.WaitFor(work()));

    private async Task ListAsync() => _names = await transaction.ListAsync(cancellationToken).ConfigureAwait(false);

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
        if (!_read.ContainsKey(name))
            WaitFor(() => ReadAsync(name));
        var (node, content) = _read[name] ?? throw Placement.Unknown(name);
        var (order, script) = (transaction.OrderOf(name), new EditScript());
        return (_reached.TryGetValue(order, out var known) ? known : _reached[order] = (node, new(content, null, order, script), script)).Tree;
    }

    private async Task TryAsync(StoredNode document, List<ScriptedEdit> script)
    {
        try
        {
            await document.CallAsync(new ReplayScript(script, IsTrial: true), cancellationToken).ConfigureAwait(false);
        }
        catch (TrialPassedException)
        {
            // Any other exception is the refusal that the real change would meet.
        }
    }

    /// <summary>A statement is all or nothing, so every document after the first has a trial before any is changed.</summary>
    private async Task MakeChangesAsync()
    {
        var changes = _reached.Values.Where(reached => reached.Script.Edits.Count > 0).Select(reached => (reached.Node, reached.Script.Edits)).ToList();
        foreach (var (document, script) in changes.Skip(1))
            await TryAsync(document, script).ConfigureAwait(false);
        foreach (var (index, (document, script)) in changes.Index())
        {
            try
            {
                await document.CallAsync(new ReplayScript(script, IsTrial: false), cancellationToken).ConfigureAwait(false);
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
}
