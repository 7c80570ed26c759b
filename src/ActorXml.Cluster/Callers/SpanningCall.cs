// An expression that reaches beyond one group runs on the caller's node. Each document that it touches is read whole
// within the transaction, which protects it like any other read, and the expression starts again whenever it needs one
// more. An update's changes are noted, and then made by each document's own partition.

using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;
using ActorXml.Core.Transactions;

namespace ActorXml.Cluster;

/// <summary>One call of a query method, over documents of any partitions.</summary>
internal sealed class SpanningCall(ClusterTransaction transaction, QueryRunner queries, CancellationToken cancellationToken) : INodeScope
{
    // Null for a name that has no document.
    private readonly Dictionary<string, (StoredNode Node, DocumentVersion Content)?> _read = [];

    // Those that the current run has reached, by their order.
    private readonly Dictionary<long, (StoredNode Node, StoredTree Tree, EditScript Script)> _reached = [];
    private IReadOnlyList<string>? _names;

    public DateTimeOffset Now => transaction.Now;

    public async Task<T> RunAsync<T>(StoredNode context, QueryCall<T> call)
    {
        for (string[] needed = [context.Document.Name]; ; _reached.Clear())
        {
            foreach (string name in needed)
                await ReadAsync(name).ConfigureAwait(false);
            try
            {
                var result = call.RunIn(this, context, queries, cancellationToken);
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
        var tree = (node.Backend as Branch)?.Transaction == transaction ? TreeOf(node.Document.Name) : throw OutOfReachException.ForeignNode();
        var item = _read[node.Document.Name]!.Value.Node.Document == node.Document ? tree.Find(node.Document.Follow(node.Label)) : null;
        return node.On(item ?? throw new ActorXmlException("The node no longer exists: this transaction has deleted or replaced it, one of its ancestors, or its document."));
    }

    public (INodeBackend Backend, OpenedDocument Document) HomeOf(long order) => (_reached[order].Node.Backend, _reached[order].Node.Document);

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

    /// <summary>Interrupts a run that has reached for a document, or without a name for the list of them.</summary>
    private sealed class NotReadException(string? name) : Exception
    {
        public string? Name => name;
    }
}
