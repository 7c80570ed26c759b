// Helmer's four two-phase protocols. A step locks the pointers that it follows (T) or changes (M), never the node that it
// arrives at, and there are no intention locks. What keeps a node in hand alive is the chain of pointers that led to it
// or, after a jump through an index, the jump's lock, which a delete meets because it locks every key in its subtree.
// The four differ only in what stands for a pointer: the document, the list's parent, the pointer's node, or the pointer.

using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Protocols;

internal sealed class PointerLocking(Protocol granule) : ConcurrencyControl
{
    public static readonly LockMode[] Structure = LockMode.Table(("T", "T"), ("M", "")), Content = LockMode.Table(("S", "S"), ("X", ""));

    public override IClaimPlanner NewPlanner(Isolation isolation) => new Planner(granule, Thresholds);

    private sealed class Planner(Protocol granule, Thresholds thresholds) : IClaimPlanner, IPointerLocks
    {
        private readonly Dictionary<Resource, (bool Exclusive, int Plan)> _held = [];

        // The long child lists and tags that have been locked node by node. One is closed once a plan has found all its locks
        // granted. Nobody else can change it from then on, so it is not walked again.
        private readonly Dictionary<Label, bool> _isClosed = [];
        private readonly KeyLocks _keys = new(KeyModes.Jump, thresholds);
        private List<Claim> _claims = null!;
        private GroupLocks? _groups;
        private int _plan;

        // Whether the current access rests on a lock that this plan is the first to ask for.
        private bool _needsGrant;

        public bool Plan(ReadOnlySpan<Access> accesses, DocumentReader view, List<Claim> claims)
        {
            _claims = claims;
            _plan++;
            _groups = granule != Protocol.Doc2PL && view.Version.HasGroups ? new(granule, view, this) : null;
            foreach (ref readonly var access in accesses)
            {
                if (granule == Protocol.Doc2PL)
                    PlanOnDocument(access, access.IsWrite || access.ForUpdate);
                else
                    Plan(access, access.IsWrite || access.ForUpdate, view);
            }

            return true;
        }

        private void PlanOnDocument(in Access access, bool exclusive)
        {
            bool content = access.Kind is AccessKind.SetValue or AccessKind.Rename or AccessKind.ReadValue or AccessKind.ReadName;
            if (access.Kind is AccessKind.WriteNamed or AccessKind.WriteValued or AccessKind.ReadEnd)
                return;

            // Every read shares the locks that a later write must have alone, so writers would keep deadlocking.
            Lock(new(ResourceKind.Node, Label.Document), access.IsBesideUpdate || (exclusive && !content));
            if (content || !(access.IsWrite || access.Kind is AccessKind.ReadNode or AccessKind.ReadEdge))
                Lock(new(ResourceKind.Content, Label.Document), exclusive);
        }

        private void Plan(in Access access, bool exclusive, DocumentReader view)
        {
            var label = access.Label;
            _needsGrant = false;

            // The end of a tag is no pointer between nodes, and the lock on the attribute list stands for it.
            if (access.Kind == AccessKind.WriteEdge && label.IsReserved)
                return;
            if (access.IsWrite)
                _groups?.PlanWrite(access);

            // Otherwise a transaction that keeps adding to a list would never find all of it locked.
            if (access.Kind == AccessKind.Insert && _isClosed.TryGetValue(label.Up, out bool isClosed) && !isClosed)
                LockMember(label, exclusive: false);
            switch (access.Kind)
            {
                case AccessKind.ReadName when _groups?.IsOutsideItsGroups(access) == true:
                case AccessKind.ReadNamed when access.Axis == Axis.Child && _groups?.TryLockNamed(access, exclusive) == true:
                    break;
                case AccessKind.ReadName or AccessKind.Rename:
                    Lock(new(ResourceKind.Content, label), exclusive);
                    break;
                case AccessKind.ReadValue or AccessKind.SetValue:
                    Lock(new(ResourceKind.Content, label.Reserved), exclusive);
                    break;
                case AccessKind.ReadEdge or AccessKind.WriteEdge:
                    LockPointer(label, access.Edge, exclusive, access.Groups);
                    break;
                case AccessKind.ReadChildren or AccessKind.ReadNamed when access.Kind == AccessKind.ReadChildren || access.Axis is Axis.Child or Axis.FollowingSibling or Axis.PrecedingSibling:
                    LockChildren(access.Extent, exclusive, view);
                    break;
                case AccessKind.ReadAttributes:
                case AccessKind.ReadNamed when access.Axis == Axis.Attribute:
                    LockAttributeList(label, exclusive);
                    LockMembers(label.Reserved, exclusive: false, view);
                    break;
                case AccessKind.ReadSubtree or AccessKind.Rewrite:
                    LockSubtree(label, exclusive, view);
                    break;
                case AccessKind.Insert or AccessKind.Delete when label.IsInTag:
                    LockAttributeList(label.Parent, exclusive: true);
                    break;
                case AccessKind.ReadNode or AccessKind.ReadEnd or AccessKind.Insert or AccessKind.Delete:
                case AccessKind.WriteNamed when access.Axis == Axis.Attribute:
                    break;
                default:
                    _keys.Lock(access, _claims);
                    break;
            }
        }

        private void LockChildren(Label parent, bool exclusive, DocumentReader view)
        {
            LockPointer(parent, Edge.First, exclusive);
            LockMembers(parent, exclusive, view);
        }

        /// <summary>Takes a node, for its children, or an attribute root, for its element's tag.</summary>
        private void LockMembers(Label list, bool exclusive, DocumentReader view)
        {
            bool mayClose = !exclusive && _groups is null;
            if (mayClose && _isClosed.GetValueOrDefault(list))
                return;
            var members = list.IsReserved ? view.Tag(list.Up) : view.Children(list);
            foreach (var member in members)
                LockMember(member.Label, exclusive);
            if (mayClose && thresholds.WalkedSiblings.IsCrossedBy(members.Count))
                _isClosed[list] = !_needsGrant;
        }

        private void LockMember(Label node, bool exclusive)
        {
            Lock(new(ResourceKind.Content, node), false);
            if (!node.IsInTag)
                LockPointer(node, Edge.Next, exclusive);
        }

        private void LockSubtree(Label root, bool exclusive, DocumentReader view)
        {
            if (root.IsDocument)
                LockPointer(root, Edge.First, exclusive);
            if (view.Find(root) is not { } top)
                return;
            for (var walker = new NodeWalker(view.Version, root, top.Path); walker.Read();)
            {
                var label = new Label(walker.LabelBytes);
                Lock(new(ResourceKind.Content, label), exclusive);
                if (label != root && !walker.Kind.IsInTag())
                    LockPointer(label, Edge.Next, exclusive);
                if (walker.Kind != NodeKind.Element)
                {
                    Lock(new(ResourceKind.Content, label.Reserved), exclusive);
                    continue;
                }

                LockAttributeList(label, exclusive);
                LockPointer(label, Edge.First, exclusive);
            }
        }

        private void LockAttributeList(Label element, bool exclusive) => Lock(new(ResourceKind.Node, element.Reserved), exclusive);

        private void LockPointer(Label node, Edge edge, bool exclusive, long onlyGroups = 0)
        {
            if (_groups?.TryLockPointer(node, edge, exclusive, onlyGroups) == true)
                return;
            Lock(
                granule switch
                {
                    Protocol.Node2PL => new(ResourceKind.Node, edge is Edge.First or Edge.Last ? node : node.Up),
                    Protocol.NO2PL => new(ResourceKind.Node, node),
                    _ => Resource.OfEdge(node, edge),
                },
                exclusive);
        }

        public bool HoldsExclusively(Resource resource) => _held.GetValueOrDefault(resource).Exclusive;

        public void Lock(Resource resource, bool exclusive)
        {
            bool isCovered = _held.TryGetValue(resource, out var held) && (held.Exclusive || !exclusive);
            _needsGrant |= !isCovered || held.Plan == _plan;
            if (isCovered)
                return;
            _held[resource] = (exclusive, _plan);
            _claims.Add(new(resource, (resource.Kind == ResourceKind.Content ? Content : Structure)[exclusive ? 1 : 0]));
        }
    }
}
