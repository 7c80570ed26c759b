using System.Collections.Immutable;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;

namespace ActorXml.Core.Transactions;

/// <summary>A document in one state of the store. Its pages and its directory are read when first used.</summary>
/// <param name="Id">Identifies its pages on disk. A replaced document gets a new one.</param>
/// <param name="Version">The number of the last commit that changed it.</param>
/// <param name="Cell">Holds its content, or knows how to read it.</param>
internal sealed record StoredDocument(long Id, long Version, ContentCell Cell)
{
    public StoredDocument(long id, long version, Func<DocumentVersion> load)
        : this(id, version, new ContentCell(load))
    {
    }

    /// <summary>Identifies its history on disk. It is the id that it first had under this name.</summary>
    public long Lineage { get; init; } = Id;

    /// <summary>Until it is committed: how it continues another document, unless it is an import.</summary>
    public Succession? Succession { get; init; }

    /// <summary>The id of the last event of its cooperative work, or 0.</summary>
    public long LastWork { get; init; }

    public DocumentVersion Content => Cell.Get();
}

/// <summary>Says that new pages hold the nodes of an existing document, under their old labels.</summary>
/// <param name="Kind">Whether it has another schema or another name.</param>
/// <param name="FormerVersion">For another name, its last version under the old one. Its history has been copied.</param>
internal sealed record Succession(XmlChangeKind Kind, long FormerVersion = 0);

/// <summary>What one commit does to one document: drop it, or else perhaps create it and then edit it.</summary>
internal sealed record DocumentChange(string Name, bool Drops, StoredDocument? Creates, IReadOnlyList<Edit> Edits)
{
    /// <summary>What the edits write, for those who must know whether it concerns them. It is not logged.</summary>
    public List<Access> Writes { get; init; } = [];

    public XmlChangeKind Kind { get; init; }

    public string? Author { get; init; }

    /// <summary>For a drop, the name under which the document lives on, if it does.</summary>
    public string? RenamedTo { get; init; }

    /// <summary>The event of cooperative work that it is, encoded, starting with its id.</summary>
    public byte[]? Work { get; init; }

    public bool ChangesIdentity => Drops || Creates is not null;

    /// <summary>Whether nothing that was read of the document before still holds.</summary>
    public bool ChangesAll => ChangesIdentity || Edits is [FormatEdit, ..];
}

/// <summary>Hears each change as it is applied, with the edits that would take it back.</summary>
internal interface IChangeRecorder
{
    void Record(DocumentChange change, StoredDocument? before, StoredDocument after, List<Edit> inverse);
}

/// <summary>Every document after one commit. Being one immutable value, it shows whole transactions.</summary>
internal sealed record StoreState(long Number, ImmutableDictionary<string, StoredDocument> Documents, CommitLink Link)
{
    public static StoreState Of(long number, IEnumerable<KeyValuePair<string, StoredDocument>> documents) =>
        new(number, documents.ToImmutableDictionary(StringComparer.Ordinal), new([]));

    /// <summary>Throws if there is no such document.</summary>
    public StoredDocument Find(string name) => Documents.GetValueOrDefault(name) ?? throw DocumentNames.Unknown(name, Documents.Keys);

    public IReadOnlyList<string> SortedNames() => [.. Documents.Keys.Order(StringComparer.Ordinal)];

    /// <summary>The changes as they are to be applied to this state and logged: with lasting labels for what they append.</summary>
    public IReadOnlyList<DocumentChange> Settle(IReadOnlyList<DocumentChange> changes)
    {
        DocumentChange[]? settled = null;
        for (int i = 0; i < changes.Count; i++)
        {
            var change = changes[i];
            if (Appends.AreIn(change.Edits))
                (settled ??= [.. changes])[i] = change with { Edits = Appends.Settle(change.Edits, (change.Creates ?? Documents[change.Name]).Content) };
        }

        return settled ?? changes;
    }

    public StoreState Apply(IReadOnlyList<DocumentChange> changes, EditApplier applier, IChangeRecorder? recorder = null)
    {
        var documents = Documents;
        foreach (var change in changes)
        {
            if (change.Drops)
            {
                documents = documents.Remove(change.Name);
                continue;
            }

            if (change is { Creates: null, Edits.Count: 0, Work: null })
                continue;
            var before = documents.GetValueOrDefault(change.Name);
            var document = change.Creates ?? before ?? throw new StoreDamagedException($"a commit edits '{change.Name}', which does not exist");
            var inverse = new List<Edit>(change.Edits.Count);
            var edited = change.Edits.Count > 0 ? applier.Apply(document.Cell.Supersede(), change.Edits, change.Creates is null ? inverse : null) : null;
            document = new(document.Id, edited is null && change.Creates is null ? document.Version : Number + 1, edited is null ? document.Cell : new ContentCell(edited))
            {
                Lineage = (before ?? document).Lineage,
                LastWork = change.Work is null ? document.LastWork : new ByteReader(change.Work).Number(),
            };
            documents = documents.SetItem(change.Name, document);
            recorder?.Record(change, before, document, inverse);
        }

        return new(Number + 1, documents, Link.Then(changes));
    }
}
