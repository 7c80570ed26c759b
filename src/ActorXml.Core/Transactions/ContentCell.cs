// Invariant: a cell gives one version for all time. It may let go of that version only while the disk holds the very same,
// and stops doing so once a commit builds on it, because the next checkpoint will then put a later one there.

using ActorXml.Core.Documents;

namespace ActorXml.Core.Transactions;

internal sealed class ContentCell
{
    private volatile DocumentVersion? _content;
    private Func<DocumentVersion>? _load;
    private bool _isSuperseded;

    public ContentCell(DocumentVersion content) => _content = content;

    public ContentCell(Func<DocumentVersion> load) => _load = load;

    public DocumentVersion? Loaded => _content;

    /// <summary>Set by each use, for whoever decides what stays in memory to clear.</summary>
    public bool WasUsed { get; set; } = true;

    public DocumentVersion Get()
    {
        if (!WasUsed)
            WasUsed = true;
        if (_content is { } loaded)
            return loaded;
        lock (this)
            return _content ??= _load!();
    }

    /// <summary>Gives the version to a commit that makes the next from it.</summary>
    public DocumentVersion Supersede()
    {
        lock (this)
        {
            _isSuperseded = true;
            return _content ??= _load!();
        }
    }

    public bool TryUnload(Func<DocumentVersion> reload)
    {
        lock (this)
        {
            if (!_isSuperseded)
                (_content, _load) = (null, reload);
            return !_isSuperseded;
        }
    }
}
