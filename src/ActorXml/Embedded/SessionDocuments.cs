using ActorXml.Actors;
using ActorXml.Cooperation;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;
using Lock = ActorXml.Actors.Lock;

namespace ActorXml.Embedded;

/// <summary>Interrupts a query that has reached for a document, or without a name for the list of them, that is not locked yet.</summary>
internal sealed class LockNeededException(string? document) : Exception
{
    public string? Document { get; } = document;
}

/// <summary>The documents that one transaction has opened, imported or dropped, and its locks on their names.</summary>
/// <param name="session">The transaction.</param>
/// <param name="options">Its options.</param>
/// <param name="workspace">Gives each document its planner.</param>
/// <param name="appendsCommute">Whether it may append to a list beside others.</param>
internal sealed class SessionDocuments(Session session, TransactionOptions options, Workspace workspace, bool appendsCommute) : ILocalDocuments
{
    // Null for a name that is locked but has no document.
    private readonly Dictionary<string, DocumentDraft?> _drafts = new(1);
    private HashSet<(string Name, LockMode Mode)>? _otherLocks;
    private List<StoredDocument>? _imports;
    private Dictionary<string, string>? _newNames;
    private long _opened;

    // The sorted names, once they are locked. Only this transaction can then change them.
    private IReadOnlyList<string>? _listed;
    private string? _lastChanged;

    public QueryRunner Queries => session.Engine.Queries;

    public DateTimeOffset Now { get; } = DateTimeOffset.UtcNow;

    public IEnumerable<DocumentDraft> Drafts => _drafts.Values.OfType<DocumentDraft>();

    /// <summary>Whether it has anything to commit. Its latest change answers that, unless that was to drop an own import.</summary>
    public bool HasChanges => _lastChanged is not null && (IsChanged(_lastChanged) || _drafts.Keys.Any(IsChanged));

    private IEnumerable<string> Names => session.State.Documents.Keys.Except(_drafts.Keys).Concat(Drafts.Select(draft => draft.Name));

    public async ValueTask<StoredNode> OpenAsync(string name)
    {
        await LockNameAsync(name, exclusive: false).ConfigureAwait(false);
        var draft = Opened(name);

        // Selecting the document is an access too, and the one that Doc2PL waits at.
        await session.RunAsync(draft, static (draft, evaluation) =>
        {
            evaluation.On(draft).Log.Read(AccessKind.ReadNode, Label.Document);
            return true;
        }).ConfigureAwait(false);
        return new(session, draft, Label.Document, NodeKind.Document);
    }

    public DocumentDraft Opened(string name) =>
        _drafts.TryGetValue(name, out var draft) ? draft ?? throw DocumentNames.Unknown(name, Names) : throw new LockNeededException(name);

    public IReadOnlyList<string> Listed() =>
        _otherLocks?.Contains((DocumentOwners.Catalog, DocumentModes.List)) == true ? _listed ??= [.. Names.Order(StringComparer.Ordinal)] : throw new LockNeededException(null);

    public async ValueTask AcquireAsync(LockNeededException needed)
    {
        if (needed.Document is { } name)
        {
            await LockNameAsync(name, exclusive: false).ConfigureAwait(false);
            return;
        }

        await LockOnceAsync(DocumentOwners.Catalog, DocumentModes.List).ConfigureAwait(false);
        session.AbortIf(session.Protocol.NoteListing());
    }

    public async ValueTask AcquireAsync(List<string> names)
    {
        foreach (string name in names)
            await LockNameAsync(name, exclusive: false).ConfigureAwait(false);
    }

    public void NoteEditOf(string name) => _lastChanged = name;

    /// <summary>A protocol that reads a snapshot takes no lock on the name, so there the whole document counts as read.</summary>
    public async ValueTask<long?> LockWholeAsync(string name)
    {
        await LockNameAsync(name, exclusive: true).ConfigureAwait(false);
        session.AbortIf(session.Protocol.NoteAccesses(name, [new Access(AccessKind.ReadSubtree, Label.Document)]));
        return session.State.Documents.GetValueOrDefault(name)?.Version;
    }

    public bool IsWritten(string name) => _drafts.GetValueOrDefault(name) is { Created: not null } or { Edits.Count: > 0 };

    /// <summary>Locks a whole document for reading, and gives it with this transaction's changes. It must run within a call.</summary>
    public ValueTask<DocumentVersion> ContentAsync(string name) => session.RunAsync(name, (name, evaluation) => evaluation.On(Opened(name)).Tree.ReadAll());

    /// <summary>Waits until no other transaction has the document open, and keeps it so.</summary>
    public async ValueTask<bool> LockOutOthersAsync(string name)
    {
        await LockOnceAsync(name, DocumentModes.Exclusive).ConfigureAwait(false);
        return true;
    }

    /// <summary>Gives a name to a document whose pages are written.</summary>
    public async ValueTask<bool> InstallAsync(string name, StoredDocument imported, bool replace)
    {
        await LockNameAsync(name, exclusive: true).ConfigureAwait(false);
        if (_drafts[name] is null)
            await LockOnceAsync(DocumentOwners.Catalog, DocumentModes.ChangeList).ConfigureAwait(false);
        else if (!replace)
            throw DocumentNames.Taken(name);
        RequireWritable(name);
        _drafts[name]?.IsGone = true;
        _drafts[name] = NewDraft(name, imported);
        NoteImportOrDropOf(name);
        return true;
    }

    public async ValueTask<bool> DropAsync(string name, string? renamedTo = null)
    {
        await LockNameAsync(name, exclusive: true).ConfigureAwait(false);
        var draft = Opened(name);
        RequireWritable(name);
        await LockOnceAsync(DocumentOwners.Catalog, DocumentModes.ChangeList).ConfigureAwait(false);
        draft.IsGone = true;
        _drafts[name] = null;
        if (renamedTo is not null)
            (_newNames ??= [])[name] = renamedTo;
        NoteImportOrDropOf(name);
        return true;
    }

    /// <summary>Makes an import's pages this transaction's to delete, should it not commit them.</summary>
    public StoredDocument Own(StoredDocument imported)
    {
        (_imports ??= []).Add(imported);
        return imported;
    }

    /// <summary>After a commit, that leaves those which the transaction has not replaced or dropped again.</summary>
    public void DiscardImports(bool isCommitted)
    {
        _imports?.Except(isCommitted ? Drafts.Select(draft => draft.Created) : []).ToList().ForEach(imported => session.Engine.Storage.Discard(imported!.Id));
        _imports = null;
    }

    /// <summary>The validated documents that have edits, or null if there are none.</summary>
    public List<DocumentDraft>? ToValidate()
    {
        List<DocumentDraft>? drafts = null;
        foreach (var draft in _drafts.Values)
        {
            if (draft?.NeedsValidation(session.State) == true)
                (drafts ??= []).Add(draft);
        }

        return drafts;
    }

    /// <summary>Whether some appended node still has its place to find.</summary>
    public bool HasPendingAppends => Drafts.Any(draft => Appends.AreIn(draft.Edits));

    /// <summary>Reads the end of each list that was appended to, so that no other append can commit there before this transaction has.</summary>
    public ValueTask<bool> FixAppendsAsync() => session.RunAsync(Drafts, static (drafts, evaluation) =>
    {
        foreach (var draft in drafts)
        {
            foreach (var appended in Appends.In(draft.Edits))
                evaluation.On(draft).Log.Read(AccessKind.ReadEnd, appended.Parent);
        }

        return true;
    });

    /// <summary>What it is to commit. The pages of its imports are durable afterwards.</summary>
    public List<FinalChange> Changes()
    {
        var changes = new List<FinalChange>(1);
        foreach (var (name, draft) in _drafts)
        {
            if (draft?.Created is { } created)
                session.Engine.Storage.Sync(created.Id);
            if (draft is null && session.State.Documents.ContainsKey(name))
                changes.Add(new(name, Drops: true, null, new(0, []), [], options.Author, _newNames?.GetValueOrDefault(name)));
            else if (draft is { Created: not null } or { Edits.Count: > 0 })
                changes.Add(new(name, Drops: false, draft.Created, draft.Undelivered(), draft.Writes, options.Author));
        }

        return changes;
    }

    private async ValueTask LockNameAsync(string name, bool exclusive)
    {
        if (name == DocumentOwners.Catalog)
            throw DocumentNames.Unknown(name, Names);
        if (exclusive || session.Protocol.HasTurn)
            await LockOnceAsync(name, DocumentModes.Exclusive).ConfigureAwait(false);
        else if (!_drafts.ContainsKey(name))
            await LockAsync(name, DocumentModes.Open).ConfigureAwait(false);
        session.AbortIf(session.Protocol.NoteAccesses(name, []));
        if (_drafts.ContainsKey(name))
            return;
        session.Pin.Follow(name);
        var document = session.State.Documents.GetValueOrDefault(name);
        var draft = _drafts[name] = document is null ? null : NewDraft(name, null);
        if (draft is not null && IsCooperative(document!))
            await RespectOpenWorkAsync(draft).ConfigureAwait(false);
    }

    private static bool IsCooperative(StoredDocument document)
    {
        try
        {
            return document.Content.Cooperation is not null;
        }
        catch (StoreDamagedException)
        {
            // A damaged document can still be dropped or replaced. Anything else meets the damage again.
            return false;
        }
    }

    /// <summary>Steps take no ordinary locks, so while work is open this transaction reads the document as it is now, and cannot write it.</summary>
    private async ValueTask RespectOpenWorkAsync(DocumentDraft draft)
    {
        var link = await session.Epoch.CooperationOnAsync(draft.Name).ConfigureAwait(false);
        if (!await link.AskAsync(new IsWorkOpen()).ConfigureAwait(false))
        {
            session.AbortIf(session.Protocol.NoteAccesses(draft.Name, [CooperativeDocument.NoWorkIsOpen]));
            return;
        }

        draft.ReadOnlyReason = $"Cooperative work is open on '{draft.Name}', and an undo could destroy this change. Make it a step (CooperateAsync), or wait until every author has committed or aborted.";
        draft.Fixed = await ContentAsync(draft.Name).ConfigureAwait(false);
    }

    private bool IsChanged(string name) => _drafts[name] is null ? session.State.Documents.ContainsKey(name) : IsWritten(name);

    private void NoteImportOrDropOf(string name)
    {
        _lastChanged = name;
        _listed = null;
    }

    private void RequireWritable(string name)
    {
        if (_drafts[name]?.ReadOnlyReason is { } reason)
            throw new ActorXmlException(reason);
    }

    private DocumentDraft NewDraft(string name, StoredDocument? created) => new(name, ++_opened, workspace.NewPlanner(), created)
    {
        Reserved = new() { AppendZone = appendsCommute ? session.Id : null },
        NotesHits = options.Isolation != Isolation.Serializable,
    };

    private ValueTask LockOnceAsync(string name, LockMode mode) => (_otherLocks ??= []).Add((name, mode)) ? LockAsync(name, mode) : default;

    /// <summary>The first lock comes before the place in the commit order, so that a transaction does not grow old in the queue.</summary>
    private async ValueTask LockAsync(string name, LockMode mode)
    {
        if (session.Protocol.ClaimsOnName(mode) is { } claims)
        {
            session.Engine.Events.OnClaiming(session.Id, name, claims);
            await session.Link.AskAsync(new Lock(session.Link.Transaction, name, 0, claims)).ConfigureAwait(false);
        }

        await session.JoinAsync().ConfigureAwait(false);
    }
}
