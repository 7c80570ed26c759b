// Invariant: once a branch has voted, no commit enters the log that it would have conflicted with.
// Reason: its transaction may already be committed elsewhere. Locks and marks see to this by themselves, but a
// transaction that reads a snapshot holds none, so here its footprint stands in for them.

using ActorXml.Actors;

namespace ActorXml.Journal;

/// <summary>The log's memory of the snapshot transactions that have voted and wait for a decision.</summary>
internal sealed class Votes
{
    private readonly Dictionary<Branch, Commit> _open = [];

    /// <summary>The abort of an entry that conflicts with a commit since its snapshot, or with an open vote.</summary>
    public TransactionAbortedException? ConflictOf(ILogEntry entry)
    {
        if (entry.Validator?.CatchUp() is { } conflict)
            return new(AbortReason.Conflict, conflict);
        foreach (var vote in _open.Values)
        {
            if (vote.Validator!.IsAffectedBy(entry.Changes) || entry.Validator?.IsAffectedBy(vote.Changes) == true)
                return new(AbortReason.Conflict, "it meets a transaction that is in the middle of committing across partitions");
        }

        return null;
    }

    /// <summary>Gives the conflict instead, if there is one.</summary>
    public TransactionAbortedException? Add(Commit vote)
    {
        var conflict = ConflictOf(vote);
        if (conflict is null && vote.Validator is not null)
            _open[vote.Branch] = vote;
        return conflict;
    }

    public void Remove(Commit vote) => _open.Remove(vote.Branch);
}
