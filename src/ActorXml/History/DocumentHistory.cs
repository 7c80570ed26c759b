using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.History;
using ActorXml.Core.Transactions;
using ActorXml.Journal;

namespace ActorXml.History;

/// <summary>The versions of one document, as of a durable state that the caller has pinned.</summary>
internal sealed class DocumentHistory(StoreStorage storage, XmlStoreOptions options, string name, StoredDocument document)
{
    private readonly EntryLog _entries = storage.EntriesOf(document.Id, EntryStream.History);

    public long DocumentId => document.Id;

    /// <summary>The first change that is kept.</summary>
    public HistoryEntry First => HistoryEntry.Decode(_entries.OldestOfLast(options.HistoryVersions) ?? throw Missing());

    public long Oldest => First is { Kind: XmlChangeKind.Import } import ? import.Version : First.Previous;

    public static DocumentHistory Of(StoreStorage storage, XmlStoreOptions options, string name, StoreState state, long wanted) =>
        wanted <= state.Number && wanted >= 0
            ? new(storage, options, name, state.Find(name))
            : throw new ActorXmlException($"There is no version {wanted}. The store's newest is {state.Number}.");

    /// <summary>The document as it was after a commit, made by taking back those since.</summary>
    public (long Version, DocumentVersion Content) At(long wanted, CancellationToken cancellationToken)
    {
        var (version, content, applier) = (document.Version, document.Content, new EditApplier());
        if (wanted >= version)
            return (version, content);
        if (wanted >= Oldest)
        {
            foreach (var entry in _entries.BackFrom(version).Select(HistoryEntry.Decode).TakeWhile(entry => entry.Version == version))
            {
                cancellationToken.ThrowIfCancellationRequested();
                (version, content) = (entry.Previous, applier.Apply(content, entry.Inverse.Reverse()));
                if (wanted >= version)
                    return (version, content);
            }
        }

        throw Lost(wanted);
    }

    /// <summary>The changes after a version, each following on the one before.</summary>
    public IEnumerable<HistoryEntry> After(long version)
    {
        foreach (var entry in _entries.After(version).Select(HistoryEntry.Decode))
        {
            yield return entry.Previous == version ? entry : throw Lost(version);
            version = entry.Version;
        }
    }

    /// <summary>A version that cannot be reached has been trimmed, perhaps just now, or else is damaged.</summary>
    public ActorXmlException Lost(long version) => Oldest is var oldest && version < oldest ? new VersionGoneException(name, version, oldest) : Missing();

    private StoreDamagedException Missing() => new($"a part of the history of '{name}' is missing");
}
