// Invariant: a cell gives one version for all time. It may let go of that version only while the disk holds the very same,
// and stops doing so once a commit builds on it, because the next checkpoint will then put a later one there.

using ActorXml.Core.Documents;

namespace ActorXml.Core.Transactions;

/// <summary>A document on disk, as the cell of its saved version sees it.</summary>
internal interface ISavedContent
{
    DocumentVersion Read();

    /// <summary>Hands a cell that now holds the version to the cache.</summary>
    void Admit(ContentCell cell);

    /// <summary>Hears that the document must stay in memory until a checkpoint.</summary>
    void NoteChanged();
}

internal sealed class ContentCell : Cached
{
    private readonly Func<DocumentVersion>? _load;
    private volatile DocumentVersion? _content;
    private volatile ISavedContent? _saved;
    private bool _isSuperseded;

    public ContentCell(DocumentVersion content) => _content = content;

    /// <summary>A version that is made when first used, and kept from then on.</summary>
    public ContentCell(Func<DocumentVersion> load) => _load = load;

    public ContentCell(ISavedContent saved) => _saved = saved;

    public DocumentVersion? Loaded => _content;

    /// <summary>Whether an import or a checkpoint has written this version.</summary>
    public bool IsSaved => _saved is not null;

    public DocumentVersion Get()
    {
        NoteUse();
        if (_content is { } loaded)
            return loaded;
        lock (this)
        {
            if (_content is { } meanwhile)
                return meanwhile;
            _content = loaded = Read();
        }

        _saved?.Admit(this);
        return loaded;
    }

    /// <summary>Gives the version to a commit that makes the next from it.</summary>
    public DocumentVersion Supersede()
    {
        DocumentVersion content;
        lock (this)
        {
            _content = content = _content ?? Read();
            _isSuperseded = true;
        }

        _saved?.NoteChanged();
        return content with { Elements = content.Elements.ForSuccessor(), Values = content.Values.ForSuccessor() };
    }

    public void SavedIn(ISavedContent saved)
    {
        _saved = saved;
        saved.Admit(this);
    }

    public override bool TryEvict()
    {
        if (!Monitor.TryEnter(this))
            return false;
        if (!_isSuperseded)
            _content = null;
        Monitor.Exit(this);
        return true;
    }

    private DocumentVersion Read() => _saved is { } saved ? saved.Read() : _load!();
}
