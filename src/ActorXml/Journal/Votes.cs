// Invariant: once a branch has voted, no commit enters the log that it would have conflicted with.
// Reason: its transaction may already be committed elsewhere. Locks and marks see to this by themselves, but a
// transaction that reads a snapshot holds none, so here its footprint stands in for them.

using ActorXml.Core.Protocols;

namespace ActorXml.Journal;

/// <summary>The log's memory of the transactions that have voted and wait for a decision.</summary>
internal sealed class Votes
{
    private readonly Dictionary<TransactionProtocol, LogEntry> _open = [];

    public bool AreOpen => _open.Count > 0;

    /// <summary>The abort of an entry that conflicts with an earlier commit, or with an open vote.</summary>
    public TransactionAbortedException? ConflictOf(LogEntry entry)
    {
        if (entry.Protocol.Validate() is { } conflict)
            return new(AbortReason.Conflict, conflict);
        foreach (var vote in _open.Values)
        {
            if (vote.Protocol.IsAffectedBy(entry.Changes) || entry.Protocol.IsAffectedBy(vote.Changes))
                return new(AbortReason.Conflict, "it meets a transaction that is in the middle of committing across partitions");
        }

        return null;
    }

    /// <summary>Gives the conflict instead, if there is one.</summary>
    public TransactionAbortedException? Add(LogEntry vote)
    {
        var conflict = ConflictOf(vote);
        if (conflict is null)
            _open[vote.Protocol] = vote;
        return conflict;
    }

    public void Remove(LogEntry outcome) => _open.Remove(outcome.Protocol);
}
