using System.Diagnostics.CodeAnalysis;
using System.Xml;
using System.Xml.XPath;
using ActorXml.Actors;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;
using ActorXml.Core.Query;
using ActorXml.Core.Transactions;
using ActorXml.Files;
using ActorXml.History;
using ActorXml.Transactions;

namespace ActorXml;

/// <summary>
/// A document as of one durable commit. It never changes, takes no locks and holds up no writer. Several threads may use it,
/// each with its own navigator or reader. Dispose it, so that the space of dropped documents can be reused.
/// </summary>
public sealed class XmlSnapshot : IDisposable, IAsyncDisposable
{
    private readonly Engine? _engine;
    private readonly QueryRunner _queries;
    private readonly ConcurrencyControl _protocol;
    private readonly string _name;
    private readonly long _pinned;
    private StoreState? _state;

    internal XmlSnapshot(Engine engine, string name, long? version = null, CancellationToken cancellationToken = default)
    {
        (_engine, _queries, _protocol, _name, _state) = (engine, engine.Queries, engine.Protocol, name, engine.Published.Pin().State);
        _pinned = _state.Number;
        try
        {
            Version = Find(_state, name).Version;
            if (version is not { } wanted)
                return;
            (Version, var content) = DocumentHistory.Of(engine, name, _state, wanted).At(wanted, cancellationToken);

            // The other documents would be of a later commit, so an earlier version stands alone.
            _state = StoreState.Of(_pinned, [KeyValuePair.Create(name, new StoredDocument(0, Version, () => content))]);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>A snapshot of documents that are wholly in memory.</summary>
    internal XmlSnapshot(QueryRunner queries, ConcurrencyControl protocol, string name, StoreState state) =>
        (_queries, _protocol, _name, _state, Version) = (queries, protocol, name, state, Find(state, name).Version);

    /// <summary>The number of the last commit that changed the document. Commits are numbered across the whole store or, in a cluster, the partition.</summary>
    public long Version { get; }

    internal DocumentVersion Content => State.Documents[_name].Content;

    /// <summary>Set in a cluster, where the snapshot itself holds only its document's group.</summary>
    internal ISnapshotReach? Reach { get; set; }

    internal StoreState State => _state ?? throw new ActorXmlException("The snapshot has been disposed.");

    /// <summary>A read-only navigator on the document node.</summary>
    public XPathNavigator CreateNavigator() => new NodeNavigator(new StoredTree(Content).Document);

    /// <summary>Streams the document.</summary>
    public XmlReader CreateReader() => new NodeStreamReader(new NodeWalker(Content), new Dictionary<string, string>());

    /// <summary>The XPath 1.0 <c>string()</c> of an expression.</summary>
    public string Evaluate([StringSyntax(XmlExpression.XPath)] XmlExpression xpath, CancellationToken cancellationToken = default) => Run(xpath, Language.XPath1, result => result.ToXPathString(), cancellationToken);

    /// <summary>Runs an XQuery. Through <c>doc()</c> and <c>collection()</c> it sees the other documents as of the same commit.</summary>
    /// <exception cref="TransactionAbortedException">In a cluster, it reaches beyond its group, and what it reads has changed meanwhile. Query in a transaction instead.</exception>
    public QueryResult Query([StringSyntax(XmlExpression.XQuery)] XmlExpression xquery, CancellationToken cancellationToken = default) => Run(xquery, Language.XQuery, result => new QueryResult(result, _ => null), cancellationToken);

    /// <summary>
    /// Says how a query or an update statement finds its nodes in this version, and what it would lock in a serializable transaction.
    /// It runs the expression to find out, but changes nothing and takes no lock. The text is for people, and its wording may change.
    /// </summary>
    public string Explain([StringSyntax(XmlExpression.XQuery)] XmlExpression expression, CancellationToken cancellationToken = default)
    {
        var query = _queries.Compile(expression, Language.XQuery);
        return OnDocuments(
            documents =>
            {
                var run = new DryRun(documents, _protocol, _queries.Limits);
                return _queries.Run(expression, run, query, (compiled, context) => run.Explain(_name, expression, compiled, context), cancellationToken);
            },
            cancellationToken);
    }

    /// <summary>Writes the document, without options as the bytes that were imported and edited.</summary>
    public void Export(Stream output, ExportOptions? options = null, CancellationToken cancellationToken = default) => Export(Content, output, options, cancellationToken);

    /// <summary>The same, also for a stream that allows only asynchronous calls, such as the body of a response.</summary>
    public Task ExportAsync(Stream output, ExportOptions? options = null, CancellationToken cancellationToken = default) => ExportAsync(Content, output, options, cancellationToken);

    /// <inheritdoc/>
    public void Dispose()
    {
        if (Interlocked.Exchange(ref _state, null) is null)
            return;
        _engine?.Published.Unpin(_pinned);
        Reach?.Dispose();
    }

    /// <inheritdoc/>
    public ValueTask DisposeAsync()
    {
        Dispose();
        return default;
    }

    internal static void Export(DocumentVersion content, Stream output, ExportOptions? options, CancellationToken cancellationToken) =>
        FileErrors.Guard("write the export", () => XmlExporter.Write(new NodeWalker(content), content.Format, output, options, cancellationToken));

    internal static Task ExportAsync(DocumentVersion content, Stream output, ExportOptions? options, CancellationToken cancellationToken) => CallerStream.UseAsync(
        output ?? throw new ArgumentNullException(nameof(output)),
        stream =>
        {
            Export(content, stream!, options, cancellationToken);
            return true;
        },
        cancellationToken);

    internal T Run<T>(XmlExpression expression, Language language, Func<Sequence, T> finish, CancellationToken cancellationToken)
    {
        var query = _queries.Compile(expression, language);
        return OnDocuments(
            documents =>
            {
                var scope = new Scope(documents);
                return _queries.Run(expression, scope, query, (compiled, context) => finish(compiled.Evaluate(scope.Document(_name), context)), cancellationToken);
            },
            cancellationToken);
    }

    private static StoredDocument Find(StoreState state, string name) => state.Documents.GetValueOrDefault(name) ?? throw DocumentNames.Unknown(name, state.Documents.Keys);

    private T OnDocuments<T>(Func<IStoreView, T> run, CancellationToken cancellationToken)
    {
        var own = new OwnView(State);
        return Reach is null ? run(own) : Reach.Run(run, cancellationToken);
    }

    private sealed class OwnView(StoreState state) : IStoreView
    {
        public DocumentVersion Content(string name) => Find(state, name).Content;

        public IReadOnlyList<string> Names() => [.. state.Documents.Keys.Order(StringComparer.Ordinal)];
    }

    private sealed class Scope(IStoreView view) : IQueryScope
    {
        private readonly Dictionary<string, Node> _documents = [];

        public DateTimeOffset Now { get; } = DateTimeOffset.UtcNow;

        public Node Document(string name) => _documents.TryGetValue(name, out var known) ? known : _documents[name] = new StoredTree(view.Content(name), order: _documents.Count + 1).Document;

        public IReadOnlyList<string> Names() => view.Names();

        public Node Resolve(StoredNode node) => throw new ActorXmlException("A transaction's node cannot be used in a query on a snapshot.");
    }
}
