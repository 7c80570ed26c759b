using System.Text;
using System.Xml;
using System.Xml.Linq;
using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;

namespace ActorXml.Http;

/// <summary>A transaction that a server holds open. Its only nodes are document nodes, which take queries, statements and patches.</summary>
internal sealed class HttpTransaction(ServerClient server, string route) : DocumentRoutes(server, route + "/"), ITransactionBackend, INodeBackend
{
    private static readonly TimeSpan RollbackTimeout = TimeSpan.FromSeconds(1);

    private bool _hasEnded;

    public async Task<StoredNode> OpenAsync(string name, CancellationToken cancellationToken)
    {
        await QueryAsync(name, "1", cancellationToken).ConfigureAwait(false);
        return new(this, new OpenedDocument(name, order: 0), Label.Document, NodeKind.Document);
    }

    public async ValueTask<T> CallAsync<T>(StoredNode node, NodeCall<T> call, CancellationToken cancellationToken)
    {
        if (call is ApplyPatch apply)
            await PatchAsync(node.Document.Name, new(TextOf(apply.Patch), "the patch"), cancellationToken).ConfigureAwait(false);
        return (T)(call switch
        {
            ApplyPatch => (object)true,
            RunQuery query => await QueryAsync(node.Document.Name, query.Expression, cancellationToken).ConfigureAwait(false),
            RunUpdate update => await UpdateAsync(node.Document.Name, update.Expression, cancellationToken).ConfigureAwait(false),
            _ => throw ServerClient.NoRoute("single nodes. Use a query or a statement"),
        });
    }

    public Task<long?> LockDocumentAsync(string name, CancellationToken cancellationToken) => throw ServerClient.NoRoute("locking a document");

    public long? CommittedVersion(string name) => throw ServerClient.NoRoute("the versions that a transaction has made");

    public Task ExportAsync(string name, Stream output, ExportOptions? options, CancellationToken cancellationToken) => ExportAsync(name, null, write => write(output), options, cancellationToken);

    public Task DropAsync(string name, CancellationToken cancellationToken) => DropAsync(name, null, cancellationToken);

    public async Task CommitAsync(CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        if (Interlocked.Exchange(ref _hasEnded, true))
            throw Failure.TransactionEnded();
        await Server.DoAsync(new(HttpMethod.Post, route + "/commit"), null, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Should the request fail, the server's idle timeout rolls the transaction back.</summary>
    public async Task RollbackAsync()
    {
        if (Interlocked.Exchange(ref _hasEnded, true))
            return;
        using var patience = new CancellationTokenSource(RollbackTimeout);
        await Server.DoAsync(new(HttpMethod.Delete, route), null, patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Cancel() => _ = RollbackAsync();

    public async Task ConcludeAsync(bool threw, CancellationToken cancellationToken)
    {
        // In this order, so that the rollback of a cancellation is never taken for the closure's own.
        bool isOpen = !Volatile.Read(ref _hasEnded);
        cancellationToken.ThrowIfCancellationRequested();
        if (!threw && isOpen)
            await CommitAsync(cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Text that parses to the same nodes, carriage returns included.</summary>
    private static MemoryStream TextOf(XNode patch)
    {
        var text = new StringBuilder();
        using (var writer = XmlWriter.Create(text, new() { OmitXmlDeclaration = true, NewLineHandling = NewLineHandling.Entitize }))
            patch.WriteTo(writer);
        return new(Encoding.UTF8.GetBytes(text.ToString()));
    }
}
