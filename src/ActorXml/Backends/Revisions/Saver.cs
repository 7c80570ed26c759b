// A file is compared with a snapshot, and its edits are committed if what they rest on is unchanged by then (see Guard). If it
// is not, the file is compared again. After a few such rounds, and for a change of the prolog, the document is locked first.

using ActorXml.Core.Comparing;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Files;

namespace ActorXml;

/// <summary>A file to be saved.</summary>
/// <param name="Source">Its XML.</param>
/// <param name="Base">The version that it was made from. Null for the current one.</param>
/// <param name="Options">Of its transaction.</param>
internal sealed record SaveRequest(ImportSource Source, long? Base, TransactionOptions? Options)
{
    /// <summary>The files that came with it, which take the place of those beside it.</summary>
    public SentFiles? Sent { get; init; }

    /// <summary>Is told the version that it will be committed on, and may refuse that. The document is then locked for the save.</summary>
    public Action<long>? Require { get; init; }

    /// <summary>Is called if the version that the save gives has changes of others, so that the file is no copy of it.</summary>
    public Action? Merged { get; init; }
}

/// <summary>Commits a file, an earlier version or the reverse of a change, each as the edits that make the difference.</summary>
internal sealed class Saver(IStoreBackend store, string name, TransactionOptions? given, CancellationToken cancellationToken)
{
    private const int RoundsWithoutLock = 3;

    private readonly TransactionOptions _options = (given ?? TransactionOptions.Default) with { Isolation = Isolation.Serializable, HasSharedClosure = true };
    private readonly ParseOptions _parse = new(name, store.Limits) { Cancellation = cancellationToken };

    // The last comparison, which still holds if nothing was committed since.
    private (long Version, SaveOutcome? Outcome)? _compared;

    // A version of the document that is meant. Its name may pass to another, which must then be left alone.
    private long _meant;

    /// <summary>Each gives the document's version afterwards.</summary>
    public async Task<long> SaveAsync(SaveRequest request)
    {
        var file = await FileBytes.ReadAsync(request.Source, name, store.Limits, cancellationToken).ConfigureAwait(false);
        using var origin = await store.ReadAsync(name, request.Base, cancellationToken).ConfigureAwait(false);
        _meant = origin.Version;
        var parse = _parse with { Files = (IExternalFiles?)request.Sent ?? new AllowedFiles(request.Source.Path, []) };
        var saved = new SavedFile(file, await origin.ContentAsync(cancellationToken).ConfigureAwait(false), parse);
        long version = await (request.Require is null ? CommitAsync(saved, origin.Version) : CommitLockedAsync(saved, origin.Version, request.Require)).ConfigureAwait(false);
        if (request.Merged is { } tell && version != origin.Version && !await IsOwnSuccessorAsync(version, origin.Version).ConfigureAwait(false))
            tell();
        return version;
    }

    /// <summary>It is merged with nothing, so it locks the document.</summary>
    public async Task<long> RevertAsync(long version)
    {
        _meant = await NewestAsync().ConfigureAwait(false);
        using var earlier = await store.ReadAsync(name, version, cancellationToken).ConfigureAwait(false);
        return await CommitLockedAsync(await FileOfAsync(earlier, origin: null).ConfigureAwait(false), null, null).ConfigureAwait(false);
    }

    /// <summary>The version before the change is saved as if it had been made from the one after.</summary>
    public async Task<long> UndoAsync(long version)
    {
        _meant = await NewestAsync().ConfigureAwait(false);
        using var changed = await store.ReadAsync(name, version, cancellationToken).ConfigureAwait(false);
        if (changed.Version != version)
            throw new ActorXmlException($"Commit {version} did not change '{name}'. The last one before it that did is {changed.Version}.");
        using var before = await ReadBeforeAsync(version).ConfigureAwait(false);
        var file = await FileOfAsync(before, await changed.ContentAsync(cancellationToken).ConfigureAwait(false)).ConfigureAwait(false);
        if (await Comparisons.RunAsync(name, file.IsItsOrigin, cancellationToken).ConfigureAwait(false))
            throw new ActorXmlException($"Commit {version} did not change the content of '{name}', and only that can be undone. To take back a rename or a schema, set the old one again.");
        return await CommitAsync(file, version).ConfigureAwait(false);
    }

    /// <summary>Whether this save has made a version, with no other commit since the origin. The save has succeeded, so a failure to find out only means no.</summary>
    private async Task<bool> IsOwnSuccessorAsync(long version, long origin)
    {
        if (_compared is not { Outcome: not null } compared || compared.Version != origin)
            return false;
        try
        {
            using var before = await store.ReadAsync(name, version - 1, CancellationToken.None).ConfigureAwait(false);
            return before.Version == origin;
        }
        catch (ActorXmlException)
        {
            return false;
        }
    }

    private async Task<long> NewestAsync()
    {
        using var newest = await store.ReadAsync(name, null, cancellationToken).ConfigureAwait(false);
        return newest.Version;
    }

    /// <summary>The name stays locked from here on.</summary>
    private async Task<StoredNode> OpenMeantAsync(XmlTransaction transaction)
    {
        var document = await transaction.OpenAsync(name, cancellationToken).ConfigureAwait(false);
        await ((IWholeDocuments)transaction.Backend).RequireSameDocumentAsync(name, _meant, cancellationToken).ConfigureAwait(false);
        return document;
    }

    private async Task<DocumentSnapshot> ReadBeforeAsync(long version)
    {
        try
        {
            return await store.ReadAsync(name, version - 1, cancellationToken).ConfigureAwait(false);
        }
        catch (VersionGoneException gone) when (gone.IsBeforeImport)
        {
            throw new ActorXmlException($"Version {version} is the first import of '{name}'. To take that back, drop the document.");
        }
    }

    private async Task<SavedFile> FileOfAsync(DocumentSnapshot snapshot, DocumentVersion? origin)
    {
        var content = await snapshot.ContentAsync(cancellationToken).ConfigureAwait(false);
        byte[] bytes = await Comparisons.RunAsync(name, () => SavedFile.BytesOf(content, _parse), cancellationToken).ConfigureAwait(false);
        return new(new($"version {snapshot.Version} of '{name}'", bytes), origin, _parse) { OwnFiles = content.Format.Files };
    }

    private async Task<long> CommitAsync(SavedFile file, long origin)
    {
        for (int round = 0; round < RoundsWithoutLock; round++)
        {
            using var current = await store.ReadAsync(name, null, cancellationToken).ConfigureAwait(false);
            var content = await current.ContentAsync(cancellationToken).ConfigureAwait(false);

            // A merge with a stranger would end in a misleading conflict, or find nothing to do.
            if (current.Version != _meant)
                await Retry.TransactionAsync(store, OpenMeantAsync, _options, cancellationToken).ConfigureAwait(false);
            if (await CompareAsync(file, origin, current.Version, content).ConfigureAwait(false) is not { } outcome)
                return current.Version;
            if (outcome.Difference.Edits is [FormatEdit, ..])
                break;
            var guards = await Comparisons.RunAsync(name, () => Guard.For(outcome.Difference, content), cancellationToken).ConfigureAwait(false);
            var call = ApplyEdits.Of(outcome.Difference.Edits, guards);
            async Task<long?> CommitIfUnchangedAsync(XmlTransaction transaction) =>
                await TryCommitAsync(transaction, await OpenMeantAsync(transaction).ConfigureAwait(false), call).ConfigureAwait(false);
            if (await Retry.TransactionAsync(store, CommitIfUnchangedAsync, _options, cancellationToken).ConfigureAwait(false) is { } version)
                return version;
        }

        return await CommitLockedAsync(file, origin, null).ConfigureAwait(false);
    }

    private Task<long> CommitLockedAsync(SavedFile file, long? origin, Action<long>? require) => Retry.TransactionAsync(
        store,
        async transaction =>
        {
            var whole = (IWholeDocuments)transaction.Backend;
            long? locked = await transaction.LockDocumentAsync(name, cancellationToken).ConfigureAwait(false);
            require?.Invoke(locked!.Value);
            var document = await OpenMeantAsync(transaction).ConfigureAwait(false);
            var content = await whole.ContentAsync(name, cancellationToken).ConfigureAwait(false);
            if (await CompareAsync(file, origin, locked!.Value, content).ConfigureAwait(false) is not { } outcome)
                return locked.Value;
            if (content.Schema?.NeedsOtherIndexUnder(outcome.Format, name) != true)
                return (await TryCommitAsync(transaction, document, ApplyEdits.Of(outcome.Difference.Edits, [])).ConfigureAwait(false))!.Value;

            var options = new ImportOptions { Validate = true, Sent = SentFiles.Of(outcome.Format.Files) };
            var imported = await Importer.ParseAsync(store.Limits, name, new(new MemoryStream(outcome.File), null), options, cancellationToken).ConfigureAwait(false);
            await whole.InstallAsync(name, new(imported, Replaces: true), cancellationToken).ConfigureAwait(false);
            await transaction.CommitAsync(cancellationToken).ConfigureAwait(false);
            return transaction.GetCommittedVersion(name)!.Value;
        },
        _options,
        cancellationToken);

    private async Task<SaveOutcome?> CompareAsync(SavedFile file, long? origin, long version, DocumentVersion content)
    {
        if (_compared?.Version != version)
            _compared = (version, await Comparisons.RunAsync(name, () => file.ApplyTo(content, isOrigin: origin == version), cancellationToken).ConfigureAwait(false));
        return _compared!.Value.Outcome;
    }

    /// <summary>Null if a guard does not hold.</summary>
    private async Task<long?> TryCommitAsync(XmlTransaction transaction, StoredNode document, ApplyEdits call)
    {
        if (!await document.Backend.CallAsync(document, call, cancellationToken).ConfigureAwait(false))
            return null;
        await transaction.CommitAsync(cancellationToken).ConfigureAwait(false);
        return transaction.GetCommittedVersion(name);
    }
}
