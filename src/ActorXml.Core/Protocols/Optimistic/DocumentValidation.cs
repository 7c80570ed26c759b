using System.Runtime.InteropServices;
using ActorXml.Core.Accesses;

namespace ActorXml.Core.Protocols;

/// <summary>
/// One transaction's accesses to one document, against the writes committed there since its snapshot. While either side
/// is short, each pair is compared. After that a filter picks what is worth comparing, so the cost stays linear in both.
/// </summary>
internal sealed class DocumentValidation(Thresholds thresholds)
{
    private readonly HashSet<Access> _distinct = [];
    private readonly List<Access> _accesses = [], _committed = [];
    private AccessFilter? _filter;

    /// <summary>The pairs that have been compared, at most.</summary>
    public long Comparisons { get; private set; }

    /// <summary>False if a committed write affects one of them.</summary>
    public bool AddAccesses(ReadOnlySpan<Access> accesses)
    {
        foreach (ref readonly var access in accesses)
        {
            if (!_distinct.Add(access))
                continue;
            if (Filter()?.AddAccess(access) != false && Meet(new(in access), CollectionsMarshal.AsSpan(_committed)))
                return false;
            _accesses.Add(access);
        }

        return true;
    }

    /// <summary>False if one of them affects an access.</summary>
    public bool AddCommitted(ReadOnlySpan<Access> writes)
    {
        foreach (ref readonly var write in writes)
        {
            if (Filter()?.AddWrite(write) != false && Meet(CollectionsMarshal.AsSpan(_accesses), new(in write)))
                return false;
            _committed.Add(write);
        }

        return true;
    }

    /// <summary>Whether writes that are not committed yet affect an access.</summary>
    public bool IsAffectedBy(ReadOnlySpan<Access> writes) => Meet(CollectionsMarshal.AsSpan(_accesses), writes);

    private bool Meet(ReadOnlySpan<Access> accesses, ReadOnlySpan<Access> writes)
    {
        Comparisons += (long)accesses.Length * writes.Length;
        return AccessConflict.AnyAffected(accesses, writes);
    }

    private AccessFilter? Filter()
    {
        if (_filter is not null || !thresholds.UnfilteredAccesses.IsCrossedBy(Math.Min(_accesses.Count, _committed.Count)))
            return _filter;
        _filter = new();
        foreach (var access in _accesses)
            _filter.AddAccess(access);
        foreach (var write in _committed)
            _filter.AddWrite(write);
        return _filter;
    }
}
