using System.Diagnostics.CodeAnalysis;
using ActorXml.Core.Transactions;

namespace ActorXml;

// Saving files, and all that has to do with a document's past.
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads differ in a required parameter, so no call can fit two of them.")]
public sealed partial class XmlStore
{
    /// <summary>
    /// Commits the differences between a file and the version that it was made from, beside any writers in other parts of the document.
    /// If nothing was committed since, the document is then the file, byte for byte. Otherwise the changes are merged.
    /// </summary>
    /// <param name="name">A document that exists.</param>
    /// <param name="input">The whole file. It finds the DTD and entity files that the document was imported with.</param>
    /// <param name="baseVersion">The version that it was made from. Null for the current one.</param>
    /// <param name="options">They name the author.</param>
    /// <param name="cancellationToken">Ends it, unless its commit has reached the log.</param>
    /// <returns>The document's version afterwards. A file that changes nothing makes no commit.</returns>
    /// <exception cref="MergeConflictException">A change since the base conflicts with one in the file.</exception>
    public Task<long> SaveAsync(string name, Stream input, long? baseVersion = null, TransactionOptions? options = null, CancellationToken cancellationToken = default) =>
        Backend.SaveAsync(name, new(new(input ?? throw new ArgumentNullException(nameof(input)), null), baseVersion, options), cancellationToken);

    /// <summary>The same for a file by its path. DTD and entity files that the store lacks are read from beside it.</summary>
    public Task<long> SaveFileAsync(string name, string path, long? baseVersion = null, TransactionOptions? options = null, CancellationToken cancellationToken = default) =>
        Backend.SaveAsync(name, new(new(null, path), baseVersion, options), cancellationToken);

    /// <summary>Makes a new commit that restores an earlier version, byte for byte, and gives the document's version afterwards.</summary>
    public Task<long> RevertAsync(string name, long version, TransactionOptions? options = null, CancellationToken cancellationToken = default) => Backend.RevertAsync(name, version, options, cancellationToken);

    /// <summary>The same for the version that the document had at a time.</summary>
    public async Task<long> RevertAsync(string name, DateTimeOffset time, TransactionOptions? options = null, CancellationToken cancellationToken = default) =>
        await RevertAsync(name, await GetVersionAtAsync(name, time, cancellationToken).ConfigureAwait(false), options, cancellationToken).ConfigureAwait(false);

    /// <summary>Makes a new commit that takes back the change which made a version and keeps the later ones, and gives the document's version afterwards.</summary>
    /// <exception cref="MergeConflictException">A later change has built on that one.</exception>
    public Task<long> UndoAsync(string name, long version, TransactionOptions? options = null, CancellationToken cancellationToken = default) => Backend.UndoAsync(name, version, options, cancellationToken);

    /// <summary>Says what leads from one version of a document to another, which by default is the newest.</summary>
    public Task<XmlDifference> DiffAsync(string name, long fromVersion, long? toVersion = null, CancellationToken cancellationToken = default) => Backend.DiffAsync(name, fromVersion, toVersion, cancellationToken);

    /// <summary>Gives a document a name that is free, with its history and its schema, and gives its version afterwards. Its watchers carry on.</summary>
    public async Task<long> RenameAsync(string name, string newName, TransactionOptions? options = null, CancellationToken cancellationToken = default)
    {
        DocumentNames.Check(newName);
        return await Backend.RenameAsync(name, newName, options, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Binds a document to the DTD or XSD at a path and enforces that from now on or, given null, removes its schema. Gives its version afterwards.</summary>
    /// <exception cref="InvalidDocumentException">The document is not valid against it, and keeps the schema that it had.</exception>
    public Task<long> SetSchemaAsync(string name, string? schema, CancellationToken cancellationToken = default) => SetSchemaAsync(name, schema, schema is not null, null, cancellationToken);

    /// <summary>The same, enforced or only kept. To validate without a path is to enforce the document's own DTD.</summary>
    public Task<long> SetSchemaAsync(string name, string? schema, bool validate, TransactionOptions? options = null, CancellationToken cancellationToken = default) =>
        Backend.SetSchemaAsync(name, new() { Schema = schema, Validate = validate, Author = options?.Author }, cancellationToken);

    /// <summary>The version that a document had at a time. It can stand wherever a version is asked for.</summary>
    /// <exception cref="VersionGoneException">The history does not reach back so far.</exception>
    public Task<long> GetVersionAtAsync(string name, DateTimeOffset time, CancellationToken cancellationToken = default) => Backend.VersionAtAsync(name, time, cancellationToken);

    /// <summary>Gives a snapshot of a document as it was after a commit. It takes time in proportion to the changes since.</summary>
    /// <exception cref="VersionGoneException">The history does not reach back so far.</exception>
    public async Task<XmlSnapshot> ReadAsync(string name, long version, CancellationToken cancellationToken = default) => new(await Backend.ReadAsync(name, version, cancellationToken).ConfigureAwait(false));

    /// <summary>The same, as it was at a time.</summary>
    public async Task<XmlSnapshot> ReadAsync(string name, DateTimeOffset time, CancellationToken cancellationToken = default) =>
        await ReadAsync(name, await GetVersionAtAsync(name, time, cancellationToken).ConfigureAwait(false), cancellationToken).ConfigureAwait(false);

    /// <summary>
    /// Gives each durable change after a version, in order, and then waits for more. With 0 it starts at the import. It
    /// carries on across a replacement and a rename, and ends if the document is dropped.
    /// </summary>
    /// <exception cref="VersionGoneException">The history does not reach back so far, or the watcher has fallen behind it.</exception>
    public IAsyncEnumerable<XmlChange> WatchAsync(string name, long afterVersion, CancellationToken cancellationToken = default) => ChangesOf(name, afterVersion, null, follows: true, cancellationToken);

    /// <summary>The same, for only those changes that touch a node which an XPath selects before or after them, or something within it.</summary>
    public IAsyncEnumerable<XmlChange> WatchAsync(string name, long afterVersion, [StringSyntax(XmlExpression.XPath)] XmlExpression path, CancellationToken cancellationToken = default) =>
        ChangesOf(name, afterVersion, path, follows: true, cancellationToken);

    /// <summary>Gives the changes so far: those after a version, or else all that are kept, filtered as by <c>WatchAsync</c> if there is a path.</summary>
    public IAsyncEnumerable<XmlChange> ReadHistoryAsync(string name, long? afterVersion = null, [StringSyntax(XmlExpression.XPath)] XmlExpression? path = null, CancellationToken cancellationToken = default) =>
        ChangesOf(name, afterVersion, path, follows: false, cancellationToken);

    /// <summary>Gives the changes of all documents in commit order, and waits for more. In a cluster, that order holds within each partition.</summary>
    /// <param name="options">Without a position or a time, it starts after the newest change.</param>
    /// <param name="cancellationToken">Ends it.</param>
    /// <exception cref="VersionGoneException">Some of the changes after the position have been trimmed.</exception>
    public IAsyncEnumerable<XmlChange> WatchAllAsync(FeedOptions? options = null, CancellationToken cancellationToken = default) => Changes((options ?? new()).ToRequest(follows: true), cancellationToken);

    /// <summary>The same after a commit. With 0 it starts at the oldest change that is kept, and only that works in a cluster.</summary>
    public IAsyncEnumerable<XmlChange> WatchAllAsync(long afterVersion, CancellationToken cancellationToken = default) => WatchAllAsync(new FeedOptions { After = FeedRequest.PositionOf(afterVersion) }, cancellationToken);

    /// <summary>Gives the changes of all documents so far. Without a position, those are all that are kept.</summary>
    public IAsyncEnumerable<XmlChange> ReadAllHistoryAsync(FeedOptions? options = null, CancellationToken cancellationToken = default) => Changes((options ?? new()).ToRequest(follows: false), cancellationToken);

    /// <summary>Says how much of a document's past is kept, and under which bounds.</summary>
    public Task<HistoryInfo> DescribeHistoryAsync(string name, CancellationToken cancellationToken = default) => Backend.HistoryAsync(name, null, null, cancellationToken);

    /// <summary>Deletes a document's older changes for good, and says what is left.</summary>
    /// <param name="name">The document.</param>
    /// <param name="keep">How many changes to keep, now and from now on, in place of the store's bound.</param>
    /// <param name="before">The changes before this time go. The document as it was then can still be read.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    public Task<HistoryInfo> TrimHistoryAsync(string name, int? keep = null, DateTimeOffset? before = null, CancellationToken cancellationToken = default) => keep <= 0
        ? Task.FromException<HistoryInfo>(new ActorXmlException("A history must keep at least one change, for its watchers."))
        : Backend.HistoryAsync(name, keep, before, cancellationToken);

    private IAsyncEnumerable<XmlChange> ChangesOf(string name, long? afterVersion, XmlExpression? path, bool follows, CancellationToken cancellationToken) =>
        Changes(new(name ?? throw new ArgumentNullException(nameof(name)), FeedRequest.PositionOf(afterVersion), follows, path), cancellationToken);

    private IAsyncEnumerable<XmlChange> Changes(FeedRequest request, CancellationToken cancellationToken) => Backend.ChangesAsync(request, cancellationToken).Where(change => !change.IsMark);
}
