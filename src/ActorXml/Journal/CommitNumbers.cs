using ActorXml.Core.Storage;
using ActorXml.Core.Transactions;

namespace ActorXml.Journal;

/// <summary>Gives each commit the number after the last, except where it must leap: in a backup's first, and past the versions of a document that comes from another partition.</summary>
internal sealed class CommitNumbers
{
    // A backup's last commit, if it had had none of its own when it was opened.
    private readonly long? _restoredAt;

    /// <param name="manifest">The last checkpoint.</param>
    /// <param name="gapsOfJournal">Null for a folder, whose manifest has them.</param>
    public CommitNumbers(Manifest manifest, VersionGaps? gapsOfJournal)
    {
        Gaps = gapsOfJournal ?? new(manifest.Settings.Gaps, "this store is a backup, with");

        // Only a backup has commits that came through no journal. Merely to open one changes nothing, so it can be restored again.
        _restoredAt = manifest is { JournalSequence: 0, Commit: > 0 } ? manifest.Commit : null;
        if (_restoredAt is { } last)
            Gaps.Open(new(last, long.MaxValue));
    }

    public VersionGaps Gaps { get; }

    /// <summary>The state that a new commit is to be applied to, which is the head under the number before that commit's.</summary>
    public StoreState Before(StoreState head, IReadOnlyList<DocumentChange> changes) =>
        head.Number == _restoredAt ? Leap(head, (DateTime.UtcNow - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond) : PastArrivals(head, changes);

    /// <summary>The same for a commit in the journal. Its number is not checked here.</summary>
    public StoreState Before(StoreState head, LoggedCommit commit) => head.Number == _restoredAt ? Leap(head, commit.Number - 1) : PastArrivals(head, commit.Changes);

    private static StoreState PastArrivals(StoreState head, IReadOnlyList<DocumentChange> changes)
    {
        for (int i = 0; i < changes.Count; i++)
        {
            if (changes[i].Creates?.Succession?.FormerVersion is { } former && former > head.Number)
                head = head with { Number = former };
        }

        return head;
    }

    private StoreState Leap(StoreState head, long to)
    {
        Gaps.Open(new(head.Number, Math.Max(to, head.Number)));
        return head with { Number = Gaps.NewestEnd };
    }
}
