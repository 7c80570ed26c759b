// A watcher pulls from the durable history at its own pace, and replays each change on its own copy-on-write version to
// make the patch. Writers only ever complete one shared signal, so a slow watcher costs them nothing and queues nothing.

using System.Runtime.CompilerServices;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.History;
using ActorXml.Core.Transactions;
using ActorXml.Journal;

namespace ActorXml.History;

internal sealed class ChangeFeed(PublishedState published, StoreStorage storage, XmlStoreOptions options, QueryRunner queries, string name, XmlExpression? path)
{
    private readonly EditApplier _applier = new();

    // The state whose pages the content is built on, and the newest that has been looked at. Each holds this one document only.
    private PinnedState _origin = null!, _latest = null!;
    private DocumentHistory _history = null!;
    private DocumentVersion _content = null!;
    private long _version;

    /// <param name="afterVersion">Null for the oldest change that is kept.</param>
    /// <param name="follow">Whether to wait for further changes at the end.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    public async IAsyncEnumerable<XmlChange> ReadAsync(long? afterVersion, bool follow, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        published.ThrowIfClosed();
        _latest = _origin = PinNewest();
        try
        {
            if (Start(DocumentHistory.Of(storage, options, name, _latest.State, afterVersion ?? 0), afterVersion, cancellationToken) is { } first)
                yield return first;
            while (true)
            {
                var document = _latest.State.Documents.GetValueOrDefault(name);
                bool isCurrent = document?.Id == _history.DocumentId;
                foreach (var entry in _history.After(_version).TakeWhile(entry => !isCurrent || entry.Version <= document!.Version))
                {
                    cancellationToken.ThrowIfCancellationRequested();
                    if (Advance(entry, isCurrent && entry.Version == document!.Version ? document.Content : null, cancellationToken) is { } change)
                        yield return change;
                }

                if (document is null || (isCurrent && !follow))
                    yield break;
                if (isCurrent && _version < document.Version)
                    throw _history.Lost(_version);
                if (isCurrent)
                {
                    await published.ChangedSince(_latest.State.Number).WaitAsync(cancellationToken).ConfigureAwait(false);
                    published.ThrowIfClosed();
                    Hold(_origin, PinNewest());
                    continue;
                }

                var successor = new DocumentHistory(storage, options, name, document);
                if (successor.First is { Kind: XmlChangeKind.Import, Previous: 0 })
                    yield break;
                if (Start(successor, _version, cancellationToken) is { } import)
                    yield return import;
            }
        }
        finally
        {
            Release(_origin);
            Release(_latest);
        }
    }

    /// <summary>A pin that an import's change has been given ends when that is collected.</summary>
    private static void Release(PinnedState pinned)
    {
        if (!pinned.IsLent)
            pinned.Dispose();
    }

    private PinnedState PinNewest() => new(published, name);

    private void Hold(PinnedState origin, PinnedState latest)
    {
        if (_origin != origin)
            Release(_origin);
        if (_latest != origin && _latest != latest)
            Release(_latest);
        _origin = origin;
        _latest = latest;
    }

    /// <summary>Gives the import, if the feed starts just before it.</summary>
    private XmlChange? Start(DocumentHistory history, long? afterVersion, CancellationToken cancellationToken)
    {
        var first = (_history = history).First;
        bool fromImport = first.Kind == XmlChangeKind.Import && (afterVersion is null or 0 || (afterVersion >= first.Previous && afterVersion < first.Version));
        (_version, _content) = history.At(fromImport ? first.Version : afterVersion ?? first.Previous, cancellationToken);
        Hold(_latest, _latest);
        return fromImport && (path is null || Selected(_content, cancellationToken).Count > 0) ? XmlChange.OfImport(first, _content, _origin.Lend()) : null;
    }

    private XmlChange? Advance(HistoryEntry entry, DocumentVersion? known, CancellationToken cancellationToken)
    {
        DocumentReader before = new(_content), after = new(_content = known ?? _applier.Apply(_content, entry.Edits));
        _version = entry.Version;
        var sites = new ChangeSites(before, after, entry.Edits);
        bool Concerns(DocumentReader side) => sites.Concern(Selected(side.Version, cancellationToken));
        XmlChange? change = path is null || Concerns(after) || Concerns(before) ? new(entry, new(PatchWriter.Between(before, after, sites))) : null;
        if (known is not null)
            Hold(_latest, _latest);
        return change;
    }

    private List<Label> Selected(DocumentVersion version, CancellationToken cancellationToken) => queries.SelectLabels(path!.Value, version, cancellationToken);
}
