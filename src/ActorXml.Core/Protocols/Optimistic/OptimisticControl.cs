using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Protocols;

/// <summary>Byun's optimistic protocol. It claims nothing: a transaction reads the state that it began in, and is validated against later commits.</summary>
internal sealed class OptimisticControl : ConcurrencyControl, IClaimPlanner
{
    /// <summary>Whether a snapshot is validated at each operation, and not just at commit. Only a benchmark turns it off.</summary>
    public bool ValidatesEachOperation { get; init; } = true;

    public override bool SupportsDeclarations => true;

    public override int LossesBeforeTurn => 3;

    public override long CommitsInReach => long.MaxValue;

    public override string InPlaceOfLocks => "No locks. A transaction is run again if another has changed any of this";

    public override bool AppendsCommute(bool hasLost) => true;

    public override TransactionProtocol Begin(int losses) => new SnapshotTransaction(losses >= LossesBeforeTurn, ValidatesEachOperation, Thresholds);

    public override IClaimPlanner NewPlanner(Isolation isolation) => this;

    /// <summary>What a commit is validated against is what the default protocol would lock.</summary>
    public override IClaimPlanner NewExplainingPlanner() => new ProtocolChoice(Protocol.TaDom3Plus).Create().NewExplainingPlanner();

    public override CommitOrder NewOrder(IOrderObserver observer) => new AdmissionQueue(observer);

    public bool Plan(ReadOnlySpan<Access> accesses, DocumentReader view, List<Claim> claims) => false;

    private sealed class SnapshotTransaction(bool hasTurn, bool isEager, Thresholds thresholds) : OrderedTransaction(hasTurn)
    {
        // Null until the transaction is admitted.
        private SnapshotValidator? _validator;

        public override bool ReadsPastVotes => true;

        public override bool ReadsSnapshot => true;

        public override StoreState StateToRead(StoreState head) => _validator?.Snapshot ?? head;

        public override List<Claim>? ClaimsOnName(LockMode mode) => null;

        public override void Admitted(StoreState head) => _validator = new(head, thresholds, isEager);

        public override string? NoteAccesses(string document, ReadOnlySpan<Access> accesses) => _validator?.Add(document, accesses);

        public override string? NoteListing() => _validator?.AddListing();

        public override string? Validate() => _validator?.CatchUp();

        public override bool IsAffectedBy(IReadOnlyList<DocumentChange> changes) => _validator?.IsAffectedBy(changes) == true;

        public override bool NeedsLeaveToVote(bool writes) => writes;
    }
}
