namespace ActorXml.Core.Protocols;

/// <summary>
/// The running and waiting transactions that have declared their operations. Each waits for the earlier ones that it
/// conflicts with, whether those run or wait themselves, so nobody is overtaken by a rival and nobody starves.
/// </summary>
internal sealed class DeclarationQueue(IOrderObserver observer)
{
    /// <summary>A transaction waits for this many of its nearest rivals, and looks for more once those have ended.</summary>
    private const int MaxRivals = 4;

    private readonly Dictionary<long, Entry> _entries = [];
    private readonly Line _line = new();

    /// <summary>False if the transaction must wait, which the observer then hears.</summary>
    public bool TryAdmit(long transaction, Declaration declared)
    {
        _line.Add(transaction);
        return TryAdmit(_entries[transaction] = new(transaction, declared));
    }

    /// <summary>Gives the transactions that are admitted now, in the order in which they came.</summary>
    public IReadOnlyList<long> Remove(long transaction)
    {
        _line.Remove(transaction);
        if (!_entries.Remove(transaction, out var ended) || ended.Followers.Count == 0)
            return [];
        var admitted = new List<long>();
        ended.Followers.ForEach(follower => follower.Rivals.Remove(ended));
        foreach (var follower in ended.Followers)
        {
            if (follower.Rivals.Count == 0 && _entries.ContainsKey(follower.Transaction) && TryAdmit(follower))
                admitted.Add(follower.Transaction);
        }

        return admitted;
    }

    private bool TryAdmit(Entry entry)
    {
        for (long? ahead = _line.Before(entry.Transaction); ahead is not null && entry.Rivals.Count < MaxRivals; ahead = _line.Before(ahead.Value))
        {
            var earlier = _entries[ahead.Value];
            if (entry.Declared.ConflictWith(earlier.Declared) is { } conflict)
            {
                entry.Rivals.Add(earlier);
                entry.Conflict = conflict;
            }
            else if (entry.Declared.IsSameAs(earlier.Declared) && (earlier.IsAdmitted || earlier.Rivals.Count > 0))
            {
                // It has compared itself with all before it.
                entry.Rivals.AddRange(earlier.Rivals.Take(MaxRivals - entry.Rivals.Count));
                entry.Conflict = earlier.IsAdmitted ? entry.Conflict : earlier.Conflict;
                break;
            }
        }

        entry.Rivals.ForEach(rival => rival.Followers.Add(entry));
        entry.IsAdmitted = entry.Rivals.Count == 0;
        if (!entry.IsAdmitted)
            observer.Waits(entry.Transaction, entry.Rivals.ConvertAll(rival => rival.Transaction), $"{entry.Conflict}");
        return entry.IsAdmitted;
    }

    private sealed class Entry(long transaction, Declaration declared)
    {
        public long Transaction => transaction;

        public Declaration Declared => declared;

        public List<Entry> Rivals { get; } = [];

        /// <summary>With the earliest of its rivals.</summary>
        public DeclaredConflict? Conflict { get; set; }

        public List<Entry> Followers { get; } = [];

        public bool IsAdmitted { get; set; }
    }
}
