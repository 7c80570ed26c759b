using ActorXml.Core.Documents;
using ActorXml.Files;
using ActorXml.Pacing;

namespace ActorXml.Cluster;

/// <summary>The caller's side of a <see cref="HostedSnapshot"/>. Its queries go to the data, and only a navigator, a reader or an export fetches the document.</summary>
internal sealed class RemoteSnapshot : DocumentSnapshot
{
    private readonly SnapshotLease _lease;

    public RemoteSnapshot(ClusterNode node, SnapshotKey key)
        : this(node, key, new(node, key))
    {
    }

    private RemoteSnapshot(ClusterNode node, SnapshotKey key, SnapshotLease lease)
        : base(node.Queries, node.Protocol, key.Name, Alone(key.Name, key.Version, () => Wait(lease.ContentAsync(default))), lease.Dispose) => _lease = lease;

    public override async ValueTask<DocumentVersion> ContentAsync(CancellationToken cancellationToken)
    {
        ThrowIfDisposed();
        return await _lease.ContentAsync(cancellationToken).ConfigureAwait(false);
    }

    public override QueryResult Query(XmlExpression xquery, CancellationToken cancellationToken) => (QueryResult)Run(QueryForm.Gathered, xquery, null, cancellationToken);

    public override string Evaluate(XmlExpression xpath, CancellationToken cancellationToken) => (string)Run(QueryForm.Evaluated, xpath, null, cancellationToken);

    public override string Explain(XmlExpression expression, CancellationToken cancellationToken) => (string)Run(QueryForm.Explained, expression, null, cancellationToken);

    public override long QueryEach(XmlExpression xquery, Action<QueryItem> receive, CancellationToken cancellationToken) =>
        (long)Run(QueryForm.Items, xquery, part => part.Items.ToList().ForEach(receive), cancellationToken);

    public override Task<long> WriteQueryAsync(XmlExpression xquery, Stream output, CancellationToken cancellationToken) => OwnThread.RunAsync(() =>
    {
        var stream = new CallerStream(output, cancellationToken);
        return (long)Run(QueryForm.Lines, xquery, part => FileErrors.Guard("write the result", () => stream.Write(part.Lines, 0, part.Lines.Length)), cancellationToken);
    });

    /// <summary>A snapshot's methods are synchronous.</summary>
    private static T Wait<T>(Task<T> answer)
    {
        Computation.WaitFor(answer);
        return answer.Result;
    }

    private void ThrowIfDisposed() => _ = State;

    private object Run(QueryForm form, XmlExpression expression, Action<QueryPart>? deliver, CancellationToken cancellationToken)
    {
        ThrowIfDisposed();
        var (query, part) = Wait(_lease.BeginQueryAsync(form, expression, cancellationToken));
        try
        {
            for (; ; part = Wait(_lease.ContinueQueryAsync(query, cancellationToken)))
            {
                if (part.Items.Count > 0 || part.Lines.Length > 0)
                    deliver!(part);
                if (part.Result is { } result)
                    return result;
            }
        }
        catch
        {
            _lease.EndQuery(query);
            throw;
        }
    }
}
