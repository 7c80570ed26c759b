using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Protocols;

/// <summary>Byun's optimistic protocol. It claims nothing: <see cref="Transactions.SnapshotValidator"/> does the work.</summary>
internal sealed class OptimisticControl : ConcurrencyControl, IClaimPlanner
{
    public override bool ReadsSnapshot => true;

    public override bool HasOrder => true;

    public override int LossesBeforeTurn => 3;

    public override bool AppendsCommute(bool hasLost) => true;

    public override IClaimPlanner NewPlanner(Isolation isolation) => this;

    public override ICommitOrder NewOrder(IOrderObserver observer) => new AdmissionQueue(observer);

    public bool Plan(ReadOnlySpan<Access> accesses, DocumentReader view, List<Claim> claims) => false;
}
