using System.Runtime.InteropServices;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Accesses;

/// <summary>
/// The accesses of one operation on one document. Past a bound, its reads fold into reads of the names that they concern,
/// or else of the subtree that holds them, so that a scan costs neither memory nor locks for each node.
/// </summary>
/// <param name="thresholds">The bound is among them.</param>
/// <param name="empty">A list to use again.</param>
internal sealed class AccessLog(Thresholds thresholds, List<Access>? empty = null)
{
    private readonly List<Access> _accesses = empty ?? [];
    private FoldedReads? _folded;
    private ListingBound _bound = new(thresholds.Reads.Size);
    private int _reads;

    public AccessLog(int maxReads)
        : this(Thresholds.Default with { Reads = new(maxReads) })
    {
    }

    /// <summary>Whether each node that a search finds must be read too, because the search itself may go unprotected.</summary>
    public bool NotesHits { get; init; }

    public Thresholds Thresholds => thresholds;

    /// <summary>Whether a document's validity rests on the reads, so that they must hold at every isolation level.</summary>
    public bool IsForValidation { get; set; }

    public ReadOnlySpan<Access> Accesses => CollectionsMarshal.AsSpan(Listed());

    public int Writes { get; private set; }

    public bool HasWrites => Writes > 0;

    public void Read(AccessKind kind, Label label, PathClass? path = null) => Read(new Access(kind, label) { Path = path });

    /// <summary>Reads a name with the namespaces in its scope, or a subtree with its tags.</summary>
    public void ReadMarkup(AccessKind kind, Label label, PathClass path) => Read(new Access(kind, label) { Path = path, IsOfMarkup = true });

    public void Read(in Access read)
    {
        if (IsForValidation && !read.ForValidation)
        {
            Read(read with { ForValidation = true });
            return;
        }

        if (_folded?.TryAdd(read) == true || (_accesses.Count > 0 && _accesses[^1] == read))
            return;
        _accesses.Add(read);
        _bound.AllowFor(read);
        if (++_reads <= _bound.Value)
            return;
        Thresholds.Reads.Crossed?.Invoke();
        (_folded ??= new(byName: !NotesHits, Thresholds.CoveredNames)).TakeFrom(_accesses, Thresholds.Reads.Size);
        _reads = _accesses.Count(access => !access.IsWrite);
    }

    /// <summary>Reads the value of an element that holds one text node or none. Its attributes are no part of that.</summary>
    public void ReadSimpleContent(Label element, PathClass path, Place? text)
    {
        Read(AccessKind.ReadChildren, element, path);
        if (text is { } only)
            Read(AccessKind.ReadValue, only.Label, only.Path);
    }

    public void Write(in Access write)
    {
        _accesses.Add(write);
        Writes++;
    }

    public IEnumerable<Access> ListWrites() => _accesses.Where(access => access.IsWrite);

    /// <summary>For an operation that failed: its error rests on what it read, and it changes nothing.</summary>
    public void ForgetWrites() => Forget(access => access.IsWrite);

    public void Forget(Predicate<Access> which)
    {
        Listed().RemoveAll(which);
        Writes = _accesses.Count(access => access.IsWrite);
    }

    /// <summary>Marks the reads that one of these writes would change as reads for update.</summary>
    public void Anticipate(ReadOnlySpan<Access> writes)
    {
        foreach (ref var access in CollectionsMarshal.AsSpan(Listed()))
        {
            if (access.IsWrite)
                continue;
            bool above = false;
            foreach (ref readonly var write in writes)
                above |= access.Label.Contains(write.Label);
            access = access with { ForUpdate = access.ForUpdate || AccessConflict.AnyAffected([access], writes), IsAboveUpdate = above, IsBesideUpdate = !writes.IsEmpty };
        }
    }

    private List<Access> Listed()
    {
        _folded?.AddCoverTo(_accesses);
        _folded = null;
        return _accesses;
    }
}
