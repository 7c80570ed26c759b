// XTO and XCO. Every read and write leaves a mark on the nodes, links and keys that it touches, and the owners report
// which marks it met. The commit order then decides: a reader sees the uncommitted edits of those before it and not of
// those after it, and a writer aborts if someone after it has been there already.

using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Protocols;

/// <param name="variant">XCO's choice at a mark, or null for XTO, whose timestamps leave no choice.</param>
internal sealed class MarkOrdering(XcoVariant? variant) : ConcurrencyControl
{
    private static readonly KeyModes Keys = new(
        MarkMode.Of(MarkRole.ReadSubtree), MarkMode.Of(MarkRole.ReadSubtree), write => MarkMode.Of(MarkRole.Below, write.Cause), write => MarkMode.Of(MarkRole.Whole, write.Cause));

    public override int LossesBeforeTurn => 3;

    public override IClaimPlanner NewPlanner(Isolation isolation) => new Planner(Thresholds);

    public override CommitOrder NewOrder(IOrderObserver observer) => new CommitOrderGraph(variant, observer);

    public override TransactionProtocol Begin(int losses) => new MarkingTransaction(losses >= LossesBeforeTurn);

    private sealed class MarkingTransaction(bool hasTurn) : OrderedTransaction(hasTurn)
    {
        /// <summary>Those who met its marks wait to hear what it has made of them.</summary>
        public override OrderQuestion AfterWriting(int step, Evaluation? accepted) => new OrderQuestion.Settle(step, [
            .. from pass in accepted?.Passes ?? [] where pass.HasEdits select new MarkedEdits(Stamp, pass.Draft.Name, pass.UsedEditor!.Buffer.Edits)]);

        public override bool NeedsLeaveToVote(bool writes) => true;
    }

    private sealed class Planner(Thresholds thresholds) : IClaimPlanner
    {
        private readonly HashSet<Claim> _reads = [];
        private readonly KeyLocks _readKeys = new(Keys, thresholds);

        // A write is marked again in each operation: someone later may have read the earlier one in between.
        private readonly HashSet<Claim> _writes = [];
        private KeyLocks? _writtenKeys;

        public void BeginOperation()
        {
            _writes.Clear();
            _writtenKeys = null;
        }

        public bool Plan(ReadOnlySpan<Access> accesses, DocumentReader view, List<Claim> claims)
        {
            foreach (ref readonly var access in accesses)
            {
                var label = access.Label;
                var part = access.IsWrite ? MarkRole.Part : MarkRole.ReadPart;
                switch (access.Kind)
                {
                    case AccessKind.ReadNode:
                        MarkPath(label, MarkRole.Traversed, access.Cause, claims);
                        break;
                    case AccessKind.ReadName or AccessKind.Rename:
                        MarkPath(label, part, access.Cause, claims);
                        break;
                    case AccessKind.ReadValue or AccessKind.SetValue:
                        MarkPath(label.Reserved, part, access.Cause, claims);
                        break;
                    case AccessKind.ReadChildren or AccessKind.ReadAttributes:
                        MarkPath(access.Kind == AccessKind.ReadChildren ? label : label.Reserved, MarkRole.ReadChildren, access.Cause, claims);
                        break;
                    case AccessKind.ReadSubtree or AccessKind.Insert or AccessKind.Delete or AccessKind.Rewrite:
                        MarkPath(label, access.IsWrite ? MarkRole.Whole : MarkRole.ReadSubtree, access.Cause, claims);
                        break;
                    case AccessKind.ReadEdge or AccessKind.WriteEdge:
                        Mark(Resource.OfEdge(label, access.Edge), MarkMode.Of(part, access.Cause), claims);
                        break;
                    case AccessKind.ReadEnd:
                        // An append writes the edges here, and those have been read as well.
                        break;
                    default:
                        (access.IsWrite ? _writtenKeys ??= new(Keys, thresholds) : _readKeys).Lock(access, claims);
                        break;
                }
            }

            return false;
        }

        private void MarkPath(Label label, MarkRole role, AccessKind cause, List<Claim> claims)
        {
            bool write = role >= MarkRole.Whole;
            for (int end = 0, next; end < label.Length; end = next)
            {
                next = Division.LevelEnd(label.Bytes, end);
                if (write || end > 0)
                    Mark(new(ResourceKind.Node, label.Prefix(end)), MarkMode.Of(!write ? MarkRole.Traversed : next == label.Length ? MarkRole.Child : MarkRole.Below, cause), claims);
            }

            if (!label.IsDocument || role != MarkRole.Traversed)
                Mark(new(ResourceKind.Node, label), MarkMode.Of(role, cause), claims);
        }

        private void Mark(Resource resource, MarkMode mode, List<Claim> claims)
        {
            if ((mode.IsWrite ? _writes : _reads).Add(new(resource, mode)))
                claims.Add(new(resource, mode));
        }
    }
}
