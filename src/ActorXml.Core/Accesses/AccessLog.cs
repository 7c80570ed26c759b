using System.Runtime.InteropServices;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Accesses;

/// <summary>
/// The accesses of one operation on one document. Past a bound, its reads fold into one read of the smallest subtree
/// that holds them all, so that a scan costs neither memory nor locks for each node.
/// </summary>
/// <param name="maxReads">The bound.</param>
/// <param name="empty">A list to use again.</param>
internal sealed class AccessLog(int maxReads, List<Access>? empty = null)
{
    private readonly List<Access> _accesses = empty ?? [];
    private int _reads;
    private int _foldedAt = -1;

    public ReadOnlySpan<Access> Accesses => CollectionsMarshal.AsSpan(_accesses);

    public bool HasWrites { get; private set; }

    public void Read(AccessKind kind, Label label) => Read(new Access(kind, label));

    public void Read(in Access read)
    {
        if (_foldedAt >= 0)
        {
            ref var folded = ref CollectionsMarshal.AsSpan(_accesses)[_foldedAt];
            if (!folded.Label.IsDocument)
                folded = folded with { Label = folded.Label.CommonAncestor(Extent(read)) };
        }
        else if (_accesses.Count == 0 || _accesses[^1] != read)
        {
            _accesses.Add(read);
            if (++_reads > maxReads)
                Fold();
        }
    }

    public void Write(in Access write)
    {
        _accesses.Add(write);
        HasWrites = true;
    }

    /// <summary>For an operation that failed: its error rests on what it read, and it changes nothing.</summary>
    public void ForgetWrites()
    {
        _accesses.RemoveAll(access => access.IsWrite);
        HasWrites = false;
    }

    /// <summary>Marks the reads that one of these writes would change as reads for update.</summary>
    public void Anticipate(ReadOnlySpan<Access> writes)
    {
        foreach (ref var access in CollectionsMarshal.AsSpan(_accesses))
        {
            if (access.IsWrite)
                continue;
            bool above = false;
            foreach (ref readonly var write in writes)
                above |= access.Label.Contains(write.Label);
            access = access with { ForUpdate = access.ForUpdate || AccessConflict.AnyAffected([access], writes), IsAboveUpdate = above };
        }
    }

    /// <summary>The smallest subtree within which the read stays.</summary>
    public static Label Extent(in Access read) => read switch
    {
        { Kind: AccessKind.ReadNamed, Axis: Axis.Following or Axis.Preceding } => Label.Document,
        { Kind: AccessKind.ReadNamed, Region.IsDownward: false } or { Kind: AccessKind.ReadEdge or AccessKind.WriteEdge, Edge: Edge.Next or Edge.Previous } => read.Label.Parent,
        { Kind: AccessKind.WriteEdge, Label.IsReserved: true } => read.Label.Up,
        _ => read.Label,
    };

    private void Fold()
    {
        var subtree = Extent(_accesses[^1]);
        foreach (var access in _accesses)
        {
            if (!access.IsWrite)
                subtree = subtree.CommonAncestor(Extent(access));
        }

        _accesses.RemoveAll(access => !access.IsWrite);
        _foldedAt = _accesses.Count;
        _accesses.Add(new(AccessKind.ReadSubtree, subtree));
    }
}
