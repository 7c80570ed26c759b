using ActorXml.Actors;
using ActorXml.Core.Transactions;

namespace ActorXml.Embedded;

// A commit in steps, for a transaction that is one branch of several. The cluster's ClusterTransaction explains their order.
internal sealed partial class Session
{
    /// <summary>
    /// Throws if the edits would leave a document invalid, and fixes where its appends go: the partitions carry out a decision at
    /// different times, and must all agree on which transaction came first. It reads, and so must come before the other steps.
    /// </summary>
    public Task CheckAsync() => InTurnAsync(
        0,
        static async (session, _) =>
        {
            if (session.Documents.HasPendingAppends)
                await session.Documents.FixAppendsAsync().ConfigureAwait(false);
            return session.Documents.ToValidate() is { } drafts && await session.ValidateAsync(drafts).ConfigureAwait(false);
        },
        CancellationToken.None).AsTask();

    /// <summary>Waits for leave from the commit order. The transaction is then before all that remain, and can still abort.</summary>
    public Task OrderAsync() => InTurnAsync(0, static (session, _) => session.AskOrderAsync(session.Protocol.BeforeCommit(writes: true)), CancellationToken.None).AsTask();

    /// <summary>
    /// Ends once the transaction is valid and all that it saw is durable, and gives the changes that it has voted for. From
    /// then on only <see cref="DecideAsync"/> or the epoch's end can end it.
    /// </summary>
    public Task<IReadOnlyList<DocumentChange>> VoteAsync(bool withChanges) => InTurnAsync(
        withChanges,
        async (_, withChanges) =>
        {
            var answer = await Link.AskAsync(new Vote(Id, withChanges ? Documents.Changes() : [])).ConfigureAwait(false);
            EndCalls();
            return answer!.Voted!;
        },
        CancellationToken.None).AsTask();

    /// <summary>Commits under a decision's number, or takes the vote back if there is none.</summary>
    /// <param name="decision">The number.</param>
    /// <param name="handedOver">Called once the log has been told.</param>
    public async Task DecideAsync(long? decision, Action? handedOver = null)
    {
        await Link.AskAsync(new Decide(Id, decision)).ConfigureAwait(false);
        handedOver?.Invoke();
        await Link.ListenAsync().ConfigureAwait(false);
        Documents.DiscardImports(isCommitted: decision is not null);
    }
}
