// Everything that a partition can be asked, with the type of each answer. A call needs no code to cross the wire: Shapes finds
// every record that derives from Call or NodeCall, and sends the values of its constructor.

using ActorXml.Core.Documents;

namespace ActorXml.Cluster;

internal abstract record Call;

/// <summary>A call outside any transaction. <see cref="Partition"/> answers it.</summary>
internal abstract record PartitionCall<T> : Call;

internal sealed record ListNames : PartitionCall<IReadOnlyList<string>>;

/// <summary>
/// Gives the first <see cref="Batch"/> of the document's group, as a <see cref="DocumentUpdate"/> for each version that the caller knows or
/// lacks. If that would be much, the partition holds the snapshot instead, and gives its <see cref="SnapshotKey"/>.
/// </summary>
internal sealed record FetchSnapshot(long Lease, string Name, long? Version, bool AfterVotes, IReadOnlyList<NamedVersion> Known) : PartitionCall<object>;

/// <summary>Begins to give the snapshot's own document, under a lease for that.</summary>
internal sealed record FetchHeld(SnapshotKey Key, long Lease, long KnownVersion) : PartitionCall<Batch>;

internal sealed record RunQuery(SnapshotKey Key, long Query, QueryForm Form, XmlExpression Expression) : PartitionCall<QueryPart>;

internal sealed record FetchMoreOfQuery(long Lease, long Query) : PartitionCall<QueryPart>;

internal sealed record EndQuery(long Lease, long Query) : PartitionCall<object?>;

internal sealed record KeepLease(long Lease) : PartitionCall<object?>;

/// <summary>Of these groups, or else of all documents.</summary>
internal sealed record ListVersions(IReadOnlyList<string>? Groups) : PartitionCall<IReadOnlyList<NamedVersion>>;

internal sealed record FetchStats(string Name) : PartitionCall<DocumentStats>;

internal sealed record FetchHistoryInfo(string Name, int? Keep, DateTimeOffset? Before) : PartitionCall<HistoryInfo>;

internal sealed record FetchSchema(string Name) : PartitionCall<byte[]>;

internal sealed record FetchVersionAt(string Name, DateTimeOffset Time) : PartitionCall<long>;

internal sealed record FetchTimeOf(string Name, long Version) : PartitionCall<DateTimeOffset>;

internal sealed record ListPinned(long Lease) : PartitionCall<PinnedNames>;

/// <summary>Begins to give the parts of a <see cref="BackedUpDocument"/>.</summary>
internal sealed record FetchPinned(long Lease, string Name) : PartitionCall<Batch>;

/// <summary>Goes on with what the lease has begun to give.</summary>
internal sealed record FetchMore(long Lease) : PartitionCall<Batch>;

internal sealed record CheckPartition : PartitionCall<IReadOnlyList<string>>;

internal sealed record ListRunning : PartitionCall<IReadOnlyList<RunningTransaction>>;

internal sealed record CollectWaits : PartitionCall<IReadOnlyList<Wait>>;

internal sealed record BreakDeadlock(long Victim, string Detail) : PartitionCall<object?>;

/// <summary>Gives the next pieces of changes, none if there were none for a while, or null at the end.</summary>
internal sealed record FetchChanges(long Lease, FeedRequest Request) : PartitionCall<IReadOnlyList<ChangePiece>?>;

internal sealed record EndLease(long Lease) : PartitionCall<object?>;

/// <summary>A call on an author's handle. <see cref="HostedWork"/> answers it.</summary>
internal interface IWorkCall
{
    WorkKey Key { get; }
}

internal sealed record JoinAuthor(WorkKey Key) : PartitionCall<object?>, IWorkCall;

/// <summary>Gives null if the partition does not have the handle.</summary>
internal sealed record FetchNotices(WorkKey Key) : PartitionCall<IReadOnlyList<UndoNotice>?>, IWorkCall;

internal sealed record FetchStatus(WorkKey Key) : PartitionCall<WorkStatus>, IWorkCall;

internal sealed record UndoWork(WorkKey Key, StepId Step, XmlExpression? Part, bool OnlyPreview) : PartitionCall<IReadOnlyList<StepId>>, IWorkCall;

internal sealed record EndWork(WorkKey Key, WorkState Outcome) : PartitionCall<object?>, IWorkCall;

/// <summary>A call of a transaction's branch or of a cooperative step. <see cref="HostedBranch"/> and <see cref="HostedStep"/> answer it.</summary>
internal abstract record BranchCall : Call;

internal abstract record BranchCall<T> : BranchCall;

/// <summary>The partition forgets the branch once it has answered this.</summary>
internal interface IEndsBranch;

/// <summary>It holds a whole document, so it never crosses the wire. A remote branch makes other calls in its place.</summary>
internal interface IStaysOnNode;

/// <summary>A caller that does not wait for the answer chooses the document's number itself, below zero.</summary>
internal sealed record OpenDocument(string Name, long Number = 0) : BranchCall<StoredNode>;

internal sealed record OpenStep(WorkKey Key) : BranchCall<StoredNode>;

internal sealed record OnNode(StoredNode Node, NodeCall Call) : BranchCall;

internal sealed record Declare(IReadOnlyList<DeclaredOperation> Operations) : BranchCall<object?>;

internal sealed record ReadAll : BranchCall<object?>;

internal sealed record LockDocument(string Name) : BranchCall<long?>;

internal sealed record RequireSameDocument(string Name, long Version) : BranchCall<object?>;

internal sealed record FetchContent(string Name) : BranchCall<DocumentVersion>, IStaysOnNode;

/// <summary>Begins to give a <see cref="DocumentUpdate"/> to what the transaction sees.</summary>
internal sealed record FetchCopy(string Name, long KnownVersion) : BranchCall<Batch>;

internal sealed record FetchMoreOfCopy : BranchCall<Batch>;

internal sealed record FetchHistory(string Name) : BranchCall<HistoryCopy>, IStaysOnNode;

/// <summary>Begins to give the parts of a <see cref="HistoryCopy"/>.</summary>
internal sealed record FetchHistoryParts(string Name) : BranchCall<Batch>;

internal sealed record InstallDocument(string Name, ArrivingDocument Document) : BranchCall<object?>, IStaysOnNode;

/// <summary>Brings some parts of the history of the document that is installed next, with the rest of its <see cref="FormerDocument"/>.</summary>
internal sealed record InstallHistory(string FormerName, long FormerVersion, bool IsForeign, Batch Parts) : BranchCall<object?>;

/// <summary>Brings some of a document's segments. With the last, the document is installed.</summary>
internal sealed record InstallCopy(string Name, Batch Segments, bool IsFirst, bool Replace, bool OnlyChangesSchema) : BranchCall<object?>;

internal sealed record DropDocument(string Name, string? RenamedTo) : BranchCall<object?>;

internal sealed record ListDocuments : BranchCall<IReadOnlyList<string>>;

internal sealed record CommitBranch : BranchCall<IReadOnlyList<NamedVersion>>, IEndsBranch;

internal sealed record CommitStep : BranchCall<StepId>, IEndsBranch;

internal sealed record Withdraw : BranchCall<object?>, IEndsBranch;

internal sealed record Rollback : BranchCall<object?>, IEndsBranch;

/// <summary>This and the next four are the steps of a commit that spans partitions. One that is withdrawn only wants its held-back calls made.</summary>
internal sealed record CheckEdits(bool WillCommit) : BranchCall<object?>;

internal sealed record AwaitOrder : BranchCall<object?>;

internal sealed record Prepare(bool ChecksFirst) : BranchCall<Vote>;

/// <summary>With a lease, the partition keeps the state that was read.</summary>
internal sealed record ValidateReads(long? Lease) : BranchCall<object?>, IEndsBranch;

internal sealed record Finish(bool Commits) : BranchCall<IReadOnlyList<NamedVersion>?>, IEndsBranch;

internal sealed record NamedVersion(string Name, long Version);

internal sealed record PinnedNames(long Commit, IReadOnlyList<string> Names, long MaxChanges, long MaxHistoryBytes);

/// <summary>Names a snapshot that a partition holds, and says enough for another owner to make it again.</summary>
/// <param name="Lease">The lease that it is held under.</param>
/// <param name="Name">Its document.</param>
/// <param name="Version">That document's version.</param>
/// <param name="Commit">The commit whose state it shows.</param>
/// <param name="GroupSize">How many documents the group had then, or 0 for an earlier version.</param>
internal sealed record SnapshotKey(long Lease, string Name, long Version, long Commit, int GroupSize);

/// <summary>Which of a snapshot's methods runs a query.</summary>
internal enum QueryForm
{
    Gathered,
    Evaluated,
    Explained,
    Items,
    Lines,
}

/// <summary>Some of a query's items, or of its lines as UTF-8. The last part alone has the method's result.</summary>
internal sealed record QueryPart(IReadOnlyList<QueryItem> Items, byte[] Lines, object? Result);
