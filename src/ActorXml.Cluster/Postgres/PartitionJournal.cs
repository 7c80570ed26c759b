using ActorXml.Core.Documents;
using ActorXml.Core.Storage;
using ActorXml.Journal;

namespace ActorXml.Cluster;

/// <summary>One owner's view of a partition's journal, from behind the fence.</summary>
internal sealed class PartitionJournal(PartitionTables tables, int partition, long epoch) : IJournal
{
    public string PersistenceId { get; } = $"actorxml-{partition}";

    public VersionGaps Gaps { get; } = new(
        tables.Run("SELECT last_kept, resumed_after FROM actorxml.gaps WHERE partition = $1 ORDER BY last_kept", partition).Cast<long>().Chunk(2).Select(row => new VersionGap(row[0], row[1])),
        "PostgreSQL came back with");

    public long LastSequence() => tables.Run("SELECT max(sequence_number) FROM actorxml.journal WHERE persistence_id = $1", PersistenceId) is [long last] ? last : 0;

    public void Check(long afterSequence, long lastSequence)
    {
        for (long sequence = afterSequence + 1; sequence <= lastSequence; sequence++)
        {
            if (tables.Run("SELECT message FROM actorxml.journal WHERE persistence_id = $1 AND sequence_number = $2 AND NOT deleted", PersistenceId, sequence) is not [byte[] stored])
                throw new StoreDamagedException($"journal event {sequence} is missing");
            Checksum.Open(FencedEvent.ContentOf(stored), $"journal event {sequence}");
        }
    }

    public object EventOf(byte[] commits, IEnumerable<long> settled)
    {
        Traffic.Writes.Count();
        return new FencedEvent(partition, epoch, [.. settled], commits);
    }

    /// <summary>
    /// Akka's deletion would pass no fence, and could reach a standby that lacks the checkpoint. As in Akka's, the last event
    /// stays as a mark, from which the numbers go on.
    /// </summary>
    public bool TryTrim(long lastCovered)
    {
        tables.Atomically(() =>
        {
            tables.Run("UPDATE actorxml.journal SET deleted = true WHERE persistence_id = $1 AND sequence_number = $2 AND NOT deleted", PersistenceId, lastCovered);
            tables.Run("DELETE FROM actorxml.journal WHERE persistence_id = $1 AND sequence_number < $2", PersistenceId, lastCovered);
        });
        return true;
    }

    public long ResumeAfter(long lastCommit)
    {
        var gap = new VersionGap(Gaps.Past(lastCommit), (long)tables.Run("SELECT versions_after FROM actorxml.partitions WHERE partition = $1", partition)[0]);
        if (gap.End <= gap.LastKept)
            return gap.LastKept;
        tables.Atomically(() => tables.Run("INSERT INTO actorxml.gaps VALUES ($1, $2, $3)", partition, gap.LastKept, gap.End));
        Gaps.Open(gap);
        return gap.End;
    }

    /// <summary>The transactions that have committed but are not in the journal, with their changes.</summary>
    public List<(long Transaction, byte[] Changes)> Decided() => tables.Run("SELECT transaction FROM actorxml.decisions WHERE partition = $1 AND changes IS NOT NULL", partition)
        .ConvertAll(transaction => ((long)transaction, (byte[])tables.Run("SELECT changes FROM actorxml.decisions WHERE partition = $1 AND transaction = $2", partition, transaction)[0]));

    public void Dispose()
    {
    }
}
