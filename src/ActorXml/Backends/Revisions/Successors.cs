using ActorXml.Core.Documents;
using ActorXml.Core.Schema;
using ActorXml.Files;

namespace ActorXml;

/// <summary>Gives a document another name or another schema. Either copies its pages, with every label as it is, while it is locked.</summary>
internal static class Successors
{
    /// <summary>Each gives the document's version afterwards.</summary>
    public static Task<long> RenameAsync(IStoreBackend store, string name, string newName, TransactionOptions? options, CancellationToken cancellationToken) => Retry.TransactionAsync(
        store,
        async transaction =>
        {
            var whole = (IWholeDocuments)transaction.Backend;
            long? version = await transaction.LockDocumentAsync(name, cancellationToken).ConfigureAwait(false);
            var content = await whole.ContentAsync(name, cancellationToken).ConfigureAwait(false);
            if (await transaction.LockDocumentAsync(newName, cancellationToken).ConfigureAwait(false) is not null)
                throw new DocumentExistsException(newName, name == newName ? $"'{name}' has that name already." : $"A document named '{newName}' exists already. Drop or rename that first.");

            using var history = await whole.HistoryAsync(name, cancellationToken).ConfigureAwait(false);
            await whole.InstallAsync(newName, new(content, Replaces: false, Former: new(name, version!.Value, !store.ShareVersions(name, newName), history)), cancellationToken).ConfigureAwait(false);
            await whole.RenameAwayAsync(name, newName, cancellationToken).ConfigureAwait(false);
            await transaction.CommitAsync(cancellationToken).ConfigureAwait(false);
            return await VersionAsync(store, transaction, newName, cancellationToken).ConfigureAwait(false);
        },
        options,
        cancellationToken);

    /// <summary>Of the options, only those about the schema and the author count.</summary>
    public static async Task<long> SetSchemaAsync(IStoreBackend store, string name, ImportOptions options, CancellationToken cancellationToken)
    {
        var parse = new ParseOptions(name, store.Limits) { Files = options.Sent, Cancellation = cancellationToken };
        var schema = await Task.Run(() => Importer.SchemaOf(options, parse), cancellationToken).ConfigureAwait(false);
        async Task<long> BindAsync(XmlTransaction transaction)
        {
            var whole = (IWholeDocuments)transaction.Backend;
            long? version = await transaction.LockDocumentAsync(name, cancellationToken).ConfigureAwait(false);
            var content = await whole.ContentAsync(name, cancellationToken).ConfigureAwait(false);
            var binding = SchemaBinding.For(content.Format, name, schema, options.Validate);
            if (SchemaBinding.Encode(binding).SequenceEqual(SchemaBinding.Encode(content.Schema)))
                return version!.Value;
            if (options.Validate && content.Cooperation is not null)
                throw Importer.CooperativeAndValidated();

            var bound = await Comparisons.RunAsync(name, () => ScratchSegments.Build(room => SchemaBinding.Rebind(content, binding, room, name, cancellationToken)), cancellationToken).ConfigureAwait(false);
            await whole.InstallAsync(name, new(bound, Replaces: true, OnlyChangesSchema: true), cancellationToken).ConfigureAwait(false);
            await transaction.CommitAsync(cancellationToken).ConfigureAwait(false);
            return transaction.GetCommittedVersion(name)!.Value;
        }

        return await Retry.TransactionAsync(store, BindAsync, options.Transaction, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>After a commit across partitions, one that has not answered has not told its version.</summary>
    private static async Task<long> VersionAsync(IStoreBackend store, XmlTransaction committed, string name, CancellationToken cancellationToken) =>
        committed.GetCommittedVersion(name) ?? (await store.HistoryAsync(name, null, null, cancellationToken).ConfigureAwait(false)).Version;
}
