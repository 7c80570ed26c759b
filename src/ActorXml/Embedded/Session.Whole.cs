using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;
using ActorXml.History;

namespace ActorXml.Embedded;

// The calls that take or give a whole document.
internal sealed partial class Session : IWholeDocuments
{
    public Task ImportAsync(string name, ImportSource source, ImportOptions options, CancellationToken cancellationToken) =>
        InstallAsync(name, () => Engine.LoadAsync(name, source, options, cancellationToken), options.Replace, cancellationToken);

    public Task InstallAsync(string name, ArrivingDocument document, CancellationToken cancellationToken) =>
        InstallAsync(name, () => Task.Run(() => Engine.Storage.Save(name, document), cancellationToken), document.Replaces, cancellationToken);

    public Task<DocumentVersion> ContentAsync(string name, CancellationToken cancellationToken) => InTurnAsync(name, static (session, name) => session.Documents.ContentAsync(name), cancellationToken).AsTask();

    /// <summary>It keeps its turn while it writes, so that a slow stream does not count as idleness.</summary>
    public Task ExportAsync(string name, Stream output, ExportOptions? options, CancellationToken cancellationToken) => InTurnAsync(
        name,
        async (_, name) =>
        {
            await Exporter.WriteAsync(await Documents.ContentAsync(name).ConfigureAwait(false), output, options, cancellationToken).ConfigureAwait(false);
            return true;
        },
        cancellationToken).AsTask();

    public Task<HistoryCopy> HistoryAsync(string name, CancellationToken cancellationToken) => InTurnAsync(
        name,
        async (_, name) =>
        {
            var document = await DurableAsync(name).ConfigureAwait(false);
            var storage = Engine.Storage;
            return await Task.Run(() => storage.BetweenCheckpoints(() => storage.Histories.Of(name, document).Copy(document.Version)), cancellationToken).ConfigureAwait(false);
        },
        cancellationToken).AsTask();

    public Task RequireSameDocumentAsync(string name, long version, CancellationToken cancellationToken) => InTurnAsync(
        name,
        async (_, name) =>
        {
            if (State.Find(name).Version == version)
                return true;
            var history = new DocumentHistory(Engine.Storage, name, await DurableAsync(name).ConfigureAwait(false));
            await Task.Run(() => history.RequireNameHeldSince(version), cancellationToken).ConfigureAwait(false);
            return true;
        },
        cancellationToken).AsTask();

    public Task DropAsync(string name, CancellationToken cancellationToken) => InTurnAsync(name, static (session, name) => session.Documents.DropAsync(name), cancellationToken).AsTask();

    public Task RenameAwayAsync(string name, string newName, CancellationToken cancellationToken) => InTurnAsync(name, (session, name) => session.Documents.DropAsync(name, newName), cancellationToken).AsTask();

    /// <summary>Waits until the document's last change is durable, since only then does it enter the history.</summary>
    private async Task<StoredDocument> DurableAsync(string name)
    {
        var document = State.Find(name);
        while (Engine.Published.Durable.State.Number is var durable && durable < document.Version)
        {
            await Task.WhenAny(Engine.Published.ChangedSince(durable), Epoch.Life.Stopped).ConfigureAwait(false);
            Engine.Published.ThrowIfClosed();
            ThrowIfOver();
        }

        return document;
    }

    /// <summary>Adds a document whose pages the function saves. They are deleted again unless the transaction commits them.</summary>
    private Task<bool> InstallAsync(string name, Func<Task<StoredDocument>> save, bool replace, CancellationToken cancellationToken) => InTurnAsync(
        name,
        async (_, name) => await Documents.InstallAsync(name, Documents.Own(await save().ConfigureAwait(false)), replace).ConfigureAwait(false),
        cancellationToken).AsTask();
}
