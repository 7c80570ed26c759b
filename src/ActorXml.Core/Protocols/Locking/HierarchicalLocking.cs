using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Protocols;

/// <summary>The taDOM and multi-granularity protocols, which differ only in their tables.</summary>
internal sealed class HierarchicalLocking : ConcurrencyControl
{
    private readonly TreeModes _modes;
    private readonly int? _lockDepth;

    public HierarchicalLocking(TreeModes modes, int? lockDepth = null, int? escalation = null)
    {
        _modes = modes;
        _lockDepth = lockDepth;
        if (escalation is { } reads)
            Thresholds = Thresholds with { Reads = new(reads) };
    }

    public override bool SupportsRepeatableRead => true;

    /// <summary>Two that append and then read the end of the list deadlock. After that, a transaction takes the end for itself.</summary>
    public override bool AppendsCommute(bool hasLost) => !hasLost;

    public override IClaimPlanner NewPlanner(Isolation isolation) => new Planner(this, isolation);

    /// <summary>Says which lock each access takes, and escalates a transaction that takes too many.</summary>
    private sealed class Planner(HierarchicalLocking protocol, Isolation isolation) : IClaimPlanner
    {
        private readonly TreeLocks _tree = new(protocol._modes, protocol._lockDepth);
        private readonly KeyLocks _keys = new(KeyModes.Axis, protocol.Thresholds);
        private Tally _reads, _readsOfNames, _writes;
        private ListingBound _bound = new(protocol.Thresholds.Reads.Size);

        // Once too many nodes have been read, the subtree in which names are locked in their stead.
        private Label? _byNameWithin;

        public bool Plan(ReadOnlySpan<Access> accesses, DocumentReader view, List<Claim> claims)
        {
            _tree.Start(view, claims, _keys);

            // Update locks come first. Two transactions that read a granule before they ask for it would deadlock after all.
            foreach (ref readonly var access in accesses)
            {
                if (IsForUpdate(access))
                    PlanAndCount(access, claims);
            }

            foreach (ref readonly var access in accesses)
                PlanAndCount(access, claims);
            return _tree.UsedView;
        }

        public bool TryReset()
        {
            (_reads, _readsOfNames, _writes, _byNameWithin) = (default, default, default, null);
            _bound = new(protocol.Thresholds.Reads.Size);
            return _tree.TryReset() && _keys.TryReset();
        }

        private bool IsForUpdate(in Access access) => access.ForUpdate || ReadsSubtreeToUpdate(access);

        /// <summary>Whether the lock for this read would be on a subtree in which a write is expected.</summary>
        private bool ReadsSubtreeToUpdate(in Access access) => access.IsAboveUpdate && !access.Label.IsDocument && access.Kind switch
        {
            AccessKind.ReadNode or AccessKind.ReadName => _tree.ReadsSubtreeFor(access.Label, Granule.Node),
            AccessKind.ReadChildren => _tree.ReadsSubtreeFor(access.Label, Granule.Level),
            _ => false,
        };

        private void PlanAndCount(in Access access, List<Claim> claims)
        {
            bool hasNames = !access.IsWrite && isolation == Isolation.Serializable && !IsForUpdate(access) && NameCover.MayApplyTo(access);
            if (hasNames && _byNameWithin is { } subtree && subtree.Contains(NameCover.ExtentOf(access)))
            {
                if (TryLockNames(access, subtree, claims))
                    return;
                hasNames = false;
            }

            int before = claims.Count;
            Plan(access, claims);
            if (claims.Count == before)
                return;

            ref var tally = ref access.IsWrite ? ref _writes : ref hasNames ? ref _readsOfNames : ref _reads;
            var extent = NameCover.ExtentOf(access);
            tally = new(tally.Count + 1, tally.Count == 0 ? extent : tally.Extent.CommonAncestor(extent));
            _bound.AllowFor(access);
            if (tally.Count <= _bound.Value)
                return;
            if (hasNames)
                _byNameWithin = _byNameWithin?.CommonAncestor(tally.Extent) ?? tally.Extent;
            else
                _tree.Lock(tally.Extent, Granule.Subtree, access.IsWrite ? Right.Write : Right.Read);
            tally = default;
        }

        private bool TryLockNames(in Access read, Label subtree, List<Claim> claims)
        {
            var search = read.Values as SearchedValues;
            var cover = NameCover.Of(read with { Values = (search?.Range ?? read.Values) == ValueRange.Presence ? ValueRange.Presence : null }, subtree, protocol.Thresholds.CoveredNames);

            // The search itself would have met a rename that gives a key its parent. A lock on the key's name does not.
            if (search?.Parent is { } parent)
                cover?.Add(Access.Search(Facet.Renamed, parent, null, new(Axis.DescendantOrSelf, subtree)));
            foreach (var name in cover ?? [])
                _keys.Lock(name, claims);
            return cover is not null;
        }

        private void Plan(in Access access, List<Claim> claims)
        {
            var label = access.Label;
            var right = access.IsWrite ? Right.Write : IsForUpdate(access) ? Right.Update : Right.Read;
            switch (access.Kind)
            {
                case AccessKind.ReadNode or AccessKind.ReadName when label.IsDocument:
                    break;
                case var _ when ReadsSubtreeToUpdate(access):
                    _tree.Lock(label, Granule.Subtree, right);
                    break;
                case AccessKind.ReadNode or AccessKind.ReadName or AccessKind.Rename:
                    _tree.Lock(label, Granule.Node, right);
                    break;
                case AccessKind.ReadValue or AccessKind.SetValue:
                    _tree.Lock(label.Reserved, Granule.Node, right);
                    break;
                case AccessKind.ReadChildren or AccessKind.ReadAttributes:
                    _tree.Lock(access.Kind == AccessKind.ReadChildren ? label : label.Reserved, Granule.Level, right);
                    break;
                case AccessKind.ReadSubtree or AccessKind.Insert or AccessKind.Delete or AccessKind.Rewrite:
                    _tree.Lock(label, Granule.Subtree, right);
                    break;
                case AccessKind.ReadEdge or AccessKind.WriteEdge:
                    _tree.LockEdge(label, access.Edge, right);
                    break;
                case AccessKind.ReadNamed or AccessKind.ReadValued when (isolation == Isolation.RepeatableRead && !access.ForValidation) || _tree.Covers(access.Extent, Granule.Subtree, right):
                case AccessKind.ReadEnd when _tree.Covers(label, Granule.Level, right):
                    break;
                case AccessKind.ReadEnd or AccessKind.Append:
                    _keys.LockEnd(label, right, claims);
                    break;
                default:
                    _keys.Lock(access, claims);
                    if (protocol._modes.FansOut && access is { Kind: AccessKind.WriteNamed, Axis: Axis.Attribute })
                        _keys.LockAnyAttribute(label, write: true, claims);
                    break;
            }
        }

        /// <summary>The accesses that have needed a lock since the last escalation, and the subtree that holds them all.</summary>
        private readonly record struct Tally(int Count, Label Extent);
    }
}
