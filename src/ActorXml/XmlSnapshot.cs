using System.Diagnostics.CodeAnalysis;
using System.Xml;
using System.Xml.XPath;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;

namespace ActorXml;

/// <summary>
/// A document as of one durable commit. It never changes, takes no locks and holds up no writer. Several threads may use it,
/// each with its own navigator or reader. Dispose it, so that the space of dropped documents can be reused.
/// </summary>
public sealed class XmlSnapshot : IDisposable, IAsyncDisposable
{
    internal XmlSnapshot(DocumentSnapshot backend) => Backend = backend;

    /// <summary>The number of the last commit that changed the document. Commits are numbered across the whole store or, in a cluster, the partition.</summary>
    public long Version => Backend.Version;

    internal DocumentSnapshot Backend { get; }

    /// <summary>A read-only navigator on the document node.</summary>
    public XPathNavigator CreateNavigator() => new NodeNavigator(new StoredTree(Backend.Content).Document);

    /// <summary>Streams the document.</summary>
    public XmlReader CreateReader() => new NodeStreamReader(new NodeWalker(Backend.Content), new Dictionary<string, string>());

    /// <summary>The XPath 1.0 <c>string()</c> of an expression.</summary>
    public string Evaluate([StringSyntax(XmlExpression.XPath)] XmlExpression xpath, CancellationToken cancellationToken = default) => Backend.Evaluate(xpath, cancellationToken);

    /// <summary>Runs an XQuery. Through <c>doc()</c> and <c>collection()</c> it sees the other documents as of the same commit.</summary>
    /// <exception cref="TransactionAbortedException">In a cluster, it reaches beyond its group, and what it reads has changed meanwhile. Query in a transaction instead.</exception>
    public QueryResult Query([StringSyntax(XmlExpression.XQuery)] XmlExpression xquery, CancellationToken cancellationToken = default) => Backend.Query(xquery, cancellationToken);

    /// <summary>
    /// Runs an XQuery and hands over its items while it does, so that the result need not fit in memory. Gives their number. If the
    /// query fails, some items may have been handed over already.
    /// </summary>
    public long QueryEach([StringSyntax(XmlExpression.XQuery)] XmlExpression xquery, Action<QueryItem> receive, CancellationToken cancellationToken = default) =>
        Backend.QueryEach(xquery, receive ?? throw new ArgumentNullException(nameof(receive)), cancellationToken);

    /// <summary>The same, writing the items as UTF-8, one a line. Not even one item need fit in memory, if it is a stored node.</summary>
    public Task<long> WriteQueryAsync([StringSyntax(XmlExpression.XQuery)] XmlExpression xquery, Stream output, CancellationToken cancellationToken = default) =>
        Backend.WriteQueryAsync(xquery, output ?? throw new ArgumentNullException(nameof(output)), cancellationToken);

    /// <summary>
    /// Says how a query or an update statement finds its nodes in this version, and what it would lock in a serializable transaction.
    /// It runs the expression to find out, but changes nothing and takes no lock. The text is for people, and its wording may change.
    /// </summary>
    public string Explain([StringSyntax(XmlExpression.XQuery)] XmlExpression expression, CancellationToken cancellationToken = default) => Backend.Explain(expression, cancellationToken);

    /// <summary>Writes the document, without options as the bytes that were imported and edited.</summary>
    public void Export(Stream output, ExportOptions? options = null, CancellationToken cancellationToken = default) => Exporter.Write(Backend.Content, output, options, cancellationToken);

    /// <summary>The same, also for a stream that allows only asynchronous calls, such as the body of a response.</summary>
    public Task ExportAsync(Stream output, ExportOptions? options = null, CancellationToken cancellationToken = default) => Backend.ExportAsync(output ?? throw new ArgumentNullException(nameof(output)), options, cancellationToken);

    /// <inheritdoc/>
    public void Dispose() => Backend.Dispose();

    /// <inheritdoc/>
    public ValueTask DisposeAsync()
    {
        Dispose();
        return default;
    }
}
