using ActorXml.Core;
using ActorXml.Core.Protocols;
using ActorXml.Core.Storage;

namespace ActorXml;

/// <summary>How a store runs. Each open may choose differently. Only the bounds on history are stored, and hold until an open sets others.</summary>
public sealed record XmlStoreOptions
{
    private readonly int? _historyVersions;
    private readonly long? _historyBytes;

    /// <summary>How concurrent transactions are kept apart.</summary>
    public Protocol Protocol { get; init; } = Protocol.TaDom3Plus;

    /// <summary>The deepest level at which single nodes are locked; below it, whole subtrees are. 0 locks the document, 1 the root's children. Null sets no bound.</summary>
    public int? LockDepth { get; init; }

    /// <summary>How many reads or writes of a transaction take their own locks before one lock on their subtree replaces further ones. Null means 2,000.</summary>
    public int? LockEscalation { get; init; }

    /// <summary>The variant of <see cref="Protocol.Xco"/>. Null means <see cref="ActorXml.XcoVariant.IgnoreBoth"/>.</summary>
    public XcoVariant? XcoVariant { get; init; }

    /// <summary>How long opening waits for another process to close the store.</summary>
    public TimeSpan OpenTimeout { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>How long a transaction may go without a call before it is aborted. Waiting for a lock does not count.</summary>
    public TimeSpan IdleTimeout { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>How long a journal write may take before its commits are reported as unknown.</summary>
    public TimeSpan JournalTimeout { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>The bytes of log after which a checkpoint starts. It bounds the time that recovery takes.</summary>
    public long CheckpointBytes { get; init; } = 8 * 1024 * 1024;

    /// <summary>Roughly the bytes of pages kept in memory, however large the documents are. The default is a quarter of the process's memory limit.</summary>
    public long MemoryBudget { get; init; } = ProcessMemory.Limit / 4;

    /// <summary>How many of each document's changes are kept for watchers and for reading earlier versions. Unless this is set, the store's bound stays as it is.</summary>
    public int HistoryVersions { get => _historyVersions ?? (int)HistoryBounds.Default.Versions; init => _historyVersions = value; }

    /// <summary>Roughly how many bytes each document's history may take. Unless this is set, the store's bound stays as it is.</summary>
    public long HistoryBytes { get => _historyBytes ?? HistoryBounds.Default.Bytes; init => _historyBytes = value; }

    /// <summary>The stored nodes at which a subtree's actor splits, or a 256th of the document if that is more.</summary>
    public int SubtreeSize { get; init; } = 8192;

    /// <summary>Bounds on documents, expressions and transactions.</summary>
    public XmlLimits Limits { get; init; } = XmlLimits.Default;

    /// <summary>Receives warnings, such as a failed checkpoint, and Akka's own log.</summary>
    public TextWriter? DiagnosticLog { get; init; }

    /// <summary>Spares a short-lived reader the start of the actors, at the cost of a slow first transaction.</summary>
    internal bool StartsOnFirstWrite { get; init; }

    /// <summary>Replaces the protocol, so that the Lab can show that it catches a broken one.</summary>
    internal ConcurrencyControl? CustomProtocol { get; init; }

    /// <summary>Reads a protocol's name as a person writes it.</summary>
    internal static Protocol ProtocolNamed(string name) => ProtocolChoice.Parse(name);

    internal HistoryBounds BoundsOver(HistoryBounds stored) => new(_historyVersions ?? stored.Versions, _historyBytes ?? stored.Bytes);

    /// <summary>Throws if an option is wrong.</summary>
    internal XmlStoreOptions Checked()
    {
        CreateProtocol();
        return this;
    }

    internal ConcurrencyControl CreateProtocol()
    {
        Require(OpenTimeout >= TimeSpan.Zero || OpenTimeout == Timeout.InfiniteTimeSpan, nameof(OpenTimeout), "zero or more, or infinite");
        Require(IdleTimeout > TimeSpan.Zero || IdleTimeout == Timeout.InfiniteTimeSpan, nameof(IdleTimeout), "positive or infinite");
        Require(JournalTimeout.TotalMilliseconds is >= 1 and <= int.MaxValue, nameof(JournalTimeout), "between 1 ms and 24 days");
        Require(Limits.MaxQueryTime.TotalMilliseconds is -1 or (> 0 and <= int.MaxValue), nameof(Limits.MaxQueryTime), "between 1 ms and 24 days, or infinite");
        Require(Limits.MaxQueryMemory > 0, nameof(Limits.MaxQueryMemory), "positive");
        Require(Limits.MaxTransactionMemory > 0, nameof(Limits.MaxTransactionMemory), "positive");
        Require(CheckpointBytes > 0, nameof(CheckpointBytes), "positive");
        Require(HistoryVersions > 0 && HistoryBytes > 0, $"{nameof(HistoryVersions)}, like {nameof(HistoryBytes)},", "positive");
        Require(MemoryBudget > 0, nameof(MemoryBudget), "positive");
        Require(SubtreeSize > 0, nameof(SubtreeSize), "positive");
        return CustomProtocol ?? new ProtocolChoice(Protocol, LockDepth, LockEscalation, XcoVariant).Create();
    }

    private static void Require(bool holds, string option, string expected)
    {
        if (!holds)
            throw new ActorXmlException($"The option {option} must be {expected}.");
    }
}
