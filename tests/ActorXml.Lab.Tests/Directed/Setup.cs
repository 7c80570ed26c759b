using ActorXml.Core.Protocols;
using ActorXml.Lab.Tests.Tables;

namespace ActorXml.Lab.Tests.Directed;

/// <summary>A store's options, and the isolation of its transactions.</summary>
internal sealed record Setup(Protocol Protocol, Isolation Isolation = Isolation.Serializable, int? LockDepth = null, int? MaxReads = null)
{
    /// <summary>Under repeatable read no lock on a name or a value can stand in for a missing one on a node.</summary>
    public static Setup[] All { get; } =
    [
        .. Enum.GetValues<Protocol>().OrderBy(protocol => protocol != Protocol.TaDom3Plus).Select(protocol => new Setup(protocol)),
        .. ModeTable.Hierarchical.Select(protocol => new Setup(protocol, Isolation.RepeatableRead)),
        .. ModeTable.Hierarchical.Select(protocol => new Setup(protocol, Isolation.RepeatableRead, LockDepth: 1)),
        .. ModeTable.Hierarchical.Select(protocol => new Setup(protocol, MaxReads: 1)),
        new(Protocol.TaDom3Plus, LockDepth: 0),
        new(Protocol.TaDom3Plus, LockDepth: 2),
        new(Protocol.TaDom3Plus, Isolation.RepeatableRead, MaxReads: 3),
        new(Protocol.OO2PL, MaxReads: 1),
        new(Protocol.Xco, MaxReads: 1),
        new(Protocol.Optimistic, MaxReads: 1),
    ];

    public XmlStoreOptions Options => new() { Protocol = Protocol, SubtreeSize = 4, CheckpointBytes = 1 << 28, CustomProtocol = Control };

    private ConcurrencyControl Control => (Protocol, MaxReads) switch
    {
        (Protocol.OO2PL, { } reads) => new PointerLocking(Protocol) { Thresholds = new() { Reads = new(reads) } },
        (Protocol.Xco, { } reads) => new MarkOrdering(XcoVariant.IgnoreBoth) { Thresholds = new() { Reads = new(reads) } },
        (Protocol.Optimistic, { } reads) => new OptimisticControl { Thresholds = new() { Reads = new(reads) } },
        _ => new ProtocolChoice(Protocol, LockDepth, MaxReads).Create(),
    };

    public override string ToString() => $"{Protocol}{(Isolation == Isolation.Serializable ? "" : "-RepeatableRead")}{LockDepth:-Depth0}{MaxReads:-Escalation0}";
}
