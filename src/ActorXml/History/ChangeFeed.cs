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
    private readonly List<long> _olderPins = [];
    private DocumentHistory _history = null!;
    private DocumentVersion _content = null!;
    private long _version;

    /// <param name="afterVersion">Null for the oldest change that is kept.</param>
    /// <param name="follow">Whether to wait for further changes at the end.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    public async IAsyncEnumerable<XmlChange> ReadAsync(long? afterVersion, bool follow, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        published.ThrowIfClosed();
        var state = published.Pin().State;
        try
        {
            if (Start(DocumentHistory.Of(storage, options, name, state, afterVersion ?? 0), afterVersion, cancellationToken) is { } first)
                yield return first;
            while (true)
            {
                var document = state.Documents.GetValueOrDefault(name);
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
                    await published.ChangedSince(state.Number).WaitAsync(cancellationToken).ConfigureAwait(false);
                    published.ThrowIfClosed();
                    state = Repin(state, keepsOld: later => later.Documents.GetValueOrDefault(name)?.Id != _history.DocumentId);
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
            published.Unpin(state.Number);
            _olderPins.ForEach(published.Unpin);
        }
    }

    /// <summary>The old pin stays while the history of a document that has since been dropped is still to be read.</summary>
    private StoreState Repin(StoreState old, Func<StoreState, bool> keepsOld)
    {
        var later = published.Pin().State;
        _olderPins.Add(old.Number);
        if (!keepsOld(later))
        {
            _olderPins.ForEach(published.Unpin);
            _olderPins.Clear();
        }

        return later;
    }

    /// <summary>Gives the import, if the feed starts just before it.</summary>
    private XmlChange? Start(DocumentHistory history, long? afterVersion, CancellationToken cancellationToken)
    {
        var first = (_history = history).First;
        bool fromImport = first.Kind == XmlChangeKind.Import && (afterVersion is null or 0 || (afterVersion >= first.Previous && afterVersion < first.Version));
        (_version, _content) = history.At(fromImport ? first.Version : afterVersion ?? first.Previous, cancellationToken);
        var imported = _content;
        return fromImport && (path is null || Selected(imported, cancellationToken).Count > 0) ? XmlChange.OfImport(first, imported) : null;
    }

    private XmlChange? Advance(HistoryEntry entry, DocumentVersion? known, CancellationToken cancellationToken)
    {
        DocumentReader before = new(_content), after = new(_content = known ?? _applier.Apply(_content, entry.Edits));
        _version = entry.Version;
        var sites = new ChangeSites(before, after, entry.Edits);
        bool Concerns(DocumentReader side) => sites.Concern(Selected(side.Version, cancellationToken));
        return path is null || Concerns(after) || Concerns(before) ? new(entry, new(PatchWriter.Between(before, after, sites))) : null;
    }

    private List<Label> Selected(DocumentVersion version, CancellationToken cancellationToken) => queries.SelectLabels(path!.Value, version, cancellationToken);
}
