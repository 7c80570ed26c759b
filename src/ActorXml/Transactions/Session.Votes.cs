using ActorXml.Actors;
using ActorXml.Core.Documents;
using ActorXml.Core.Storage;

namespace ActorXml.Transactions;

// A commit in steps, for a transaction that is one branch of several. The cluster's ClusterTransaction explains their order.
internal sealed partial class Session
{
    public ITransactionReach? Reach { get; set; }

    /// <summary>Waits until no earlier transaction's declarations conflict with these. It must be the first call.</summary>
    public Task DeclareAsync(IReadOnlyList<DeclaredOperation> declared, CancellationToken cancellationToken) => CallAsync(declared, static async (session, declared) =>
    {
        await session.JoinAsync(Declarations.Of(session.Engine, new() { Declared = declared })).ConfigureAwait(false);
        return 0;
    }, cancellationToken).AsTask();

    /// <summary>
    /// Throws if the edits would leave a document invalid, and fixes where its appends go: the partitions carry out a decision at
    /// different times, and must all agree on which transaction came first. It reads, and so must come before the other steps.
    /// </summary>
    public Task CheckAsync() => CallAsync(0, static async (session, _) =>
    {
        if (session.Documents.HasPendingAppends)
            await session.Documents.FixAppendsAsync().ConfigureAwait(false);
        return session.Documents.ToValidate() is { } drafts && await session.CheckAsync(drafts).ConfigureAwait(false);
    }, CancellationToken.None).AsTask();

    /// <summary>Waits for leave from the commit order. The transaction is then before all that remain, and can still abort.</summary>
    public Task OrderAsync() => CallAsync(0, static async (session, _) =>
    {
        long id = session.Branch.Id;
        if (session._joined)
            await session.Branch.Ask(new Consult(session.Branch, order => order.Commit(id, writes: true))).ConfigureAwait(false);
        return 0;
    }, CancellationToken.None).AsTask();

    /// <summary>Ends once the transaction is valid and all that it saw is durable. From then on only <see cref="FinishAsync"/> or the epoch's end can end it.</summary>
    public Task<Commit> PrepareAsync(bool withChanges) => CallAsync(withChanges, static async (session, withChanges) =>
    {
        var prepared = new Commit(session.Branch, withChanges ? session.Documents.Changes() : [], session._validator) { IsOrdered = true, Stage = CommitStage.Vote };
        await session.Branch.Ask(prepared).ConfigureAwait(false);
        session._ended = true;
        return prepared;
    }, CancellationToken.None).AsTask();

    /// <summary>The changes of a prepared transaction as a journal event would hold them.</summary>
    public byte[] Encode(Commit prepared)
    {
        var changes = new ByteWriter();
        CommitCodec.Write(changes, 0, 0, prepared.Changes, Engine.Storage);
        return Checksum.Seal(changes);
    }

    /// <summary>Commits under a decision's number, or aborts if there is none. It has reached the log's mailbox when this returns its task.</summary>
    public async Task FinishAsync(Commit prepared, long? decision)
    {
        var answer = Branch.Expect();
        Branch.Epoch.Log.Tell(prepared with { Stage = decision is null ? CommitStage.Retracted : CommitStage.Decided, Decision = decision }, Akka.Actor.ActorRefs.NoSender);
        await answer.ConfigureAwait(false);
        Documents.DiscardImports(kept: decision is null ? [] : [.. prepared.Changes]);
    }
}
