using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;
using ActorXml.Core.Query;
using ActorXml.Core.Transactions;
using ActorXml.Files;
using ActorXml.Pacing;

namespace ActorXml;

/// <summary>The documents that one run of a snapshot's query sees.</summary>
internal interface IStoreView
{
    DocumentVersion ContentOf(string name);

    IReadOnlyList<string> Names();

    /// <summary>Throws unless what the run has seen so far may be shown. After this the query cannot run again.</summary>
    void Confirm()
    {
    }
}

/// <summary>What stands behind an <see cref="XmlSnapshot"/>: one document, in a state with those that its queries can reach. Disposing it releases the state's pages.</summary>
internal class DocumentSnapshot(QueryRunner queries, ConcurrencyControl protocol, string name, StoreState state, Action? release = null) : IStoreView, IDisposable
{
    private StoreState? _state = state;

    /// <summary>Takes another's place, and disposes that.</summary>
    protected DocumentSnapshot(DocumentSnapshot inner)
        : this(inner.Queries, inner.Protocol, inner.Name, inner.State, inner.Dispose)
    {
    }

    public string Name => name;

    public long Version { get; } = state.Find(name).Version;

    public StoreState State => _state ?? throw new ActorXmlException("The snapshot has been disposed.");

    public DocumentVersion Content => ContentOf(name);

    private QueryRunner Queries => queries;

    private ConcurrencyControl Protocol => protocol;

    /// <summary>The state of a version that stands alone, because the other documents would be of another commit.</summary>
    public static StoreState Alone(string name, long version, Func<DocumentVersion> load, long lineage = 0) => StoreState.Of(version, [KeyValuePair.Create(name, new StoredDocument(lineage, version, load))]);

    public DocumentVersion ContentOf(string name) => State.Find(name).Content;

    /// <summary>Spares a thread the wait for a document that has yet to be fetched.</summary>
    public virtual ValueTask<DocumentVersion> ContentAsync(CancellationToken cancellationToken) => new(Content);

    public IReadOnlyList<string> Names() => State.SortedNames();

    public virtual QueryResult Query(XmlExpression xquery, CancellationToken cancellationToken) =>
        Run(xquery, Language.XQuery, (query, scope, context) => QueryResult.Gather(query, scope.Document(name), context, _ => null), null, cancellationToken);

    public virtual string Evaluate(XmlExpression xpath, CancellationToken cancellationToken) =>
        Run(xpath, Language.XPath1, (query, scope, context) => query.EvaluateText(scope.Document(name), context), null, cancellationToken);

    public virtual long QueryEach(XmlExpression xquery, Action<QueryItem> receive, CancellationToken cancellationToken) => Stream(xquery, new ItemBuffer(receive), cancellationToken);

    /// <summary>Delivers the items while the query runs, and gives their number.</summary>
    public long Stream(XmlExpression xquery, IResultBuffer buffer, CancellationToken cancellationToken)
    {
        var clock = new QueryClock(queries.Limits.MaxQueryTime);
        long count = Run(xquery, Language.XQuery, RunOnce, clock, cancellationToken);
        buffer.Deliver();
        return count;

        long RunOnce(CompiledQuery query, Scope scope, QueryContext context)
        {
            buffer.Begin(whenFull: () => clock.Pause(() =>
            {
                scope.View.Confirm();
                buffer.Deliver();
            }));
            return query.Stream(scope.Document(name), context, buffer.Add);
        }
    }

    /// <summary>The stream may allow only asynchronous calls.</summary>
    public virtual Task<long> WriteQueryAsync(XmlExpression xquery, Stream output, CancellationToken cancellationToken) => OwnThread.RunAsync(() =>
    {
        using var lines = new LineBuffer(new CallerStream(output, cancellationToken));
        return Stream(xquery, lines, cancellationToken);
    });

    public virtual string Explain(XmlExpression expression, CancellationToken cancellationToken)
    {
        var query = queries.Compile(expression, Language.XQuery);
        string RunOn(DryRun run) => queries.Run(expression, run, query, (compiled, context) => run.Explain(name, expression, compiled, context), cancellationToken);
        return OnDocuments(documents => RunOn(new(documents, protocol, queries.Limits)), cancellationToken);
    }

    public async Task ExportAsync(Stream output, ExportOptions? options, CancellationToken cancellationToken) =>
        await Exporter.WriteAsync(await ContentAsync(cancellationToken).ConfigureAwait(false), output, options, cancellationToken).ConfigureAwait(false);

    public virtual void Dispose()
    {
        if (Interlocked.Exchange(ref _state, null) is not null)
            release?.Invoke();
    }

    /// <summary>A snapshot that reaches beyond its own state may run the query more than once.</summary>
    protected virtual T OnDocuments<T>(Func<IStoreView, T> query, CancellationToken cancellationToken) => query(this);

    private T Run<T>(XmlExpression expression, Language language, Func<CompiledQuery, Scope, QueryContext, T> evaluate, QueryClock? clock, CancellationToken cancellationToken)
    {
        var query = queries.Compile(expression, language);
        T RunOn(Scope scope) => queries.Run(expression, scope, query, (compiled, context) => evaluate(compiled, scope, context), cancellationToken);
        return OnDocuments(documents => RunOn(new(documents, clock)), cancellationToken);
    }

    private sealed class Scope(IStoreView view, QueryClock? clock) : IQueryScope
    {
        private readonly Dictionary<string, Node> _documents = [];

        public IStoreView View => view;

        public QueryClock? Clock => clock;

        public DateTimeOffset Now { get; } = DateTimeOffset.UtcNow;

        public Node Document(string name) => _documents.TryGetValue(name, out var known) ? known : _documents[name] = new StoredTree(view.ContentOf(name), order: _documents.Count + 1).Document;

        public IReadOnlyList<string> Names() => view.Names();

        public Node Resolve(StoredNode node) => throw Failure.NodeOutsideTransaction();
    }
}
