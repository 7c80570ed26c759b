namespace ActorXml.Core.Protocols;

/// <summary>
/// The running and waiting transactions that have declared their operations. Each waits for the earlier ones that it
/// conflicts with, whether those run or wait themselves, so nobody is overtaken by a rival and nobody starves.
/// </summary>
internal sealed class DeclarationQueue
{
    private readonly Dictionary<long, Entry> _entries = [];

    /// <summary>Gives whom the transaction must wait for, or null if it is admitted.</summary>
    public (List<long> Blockers, string Why)? Add(long transaction, Declaration declared)
    {
        var entry = new Entry(transaction, declared);
        List<long>? blockers = null;
        string? why = null;
        foreach (var earlier in _entries.Values)
        {
            if (declared.ConflictWith(earlier.Declared) is not { } conflict)
                continue;
            why ??= conflict.ToString();
            (blockers ??= []).Add(earlier.Transaction);
            earlier.Followers.Add(entry);
            entry.Ahead++;
        }

        _entries.Add(transaction, entry);
        return blockers is null ? null : (blockers, why!);
    }

    /// <summary>Gives the transactions that are admitted now, in the order in which they came.</summary>
    public IReadOnlyList<long> Remove(long transaction)
    {
        if (!_entries.Remove(transaction, out var ended) || ended.Followers.Count == 0)
            return [];
        var admitted = new List<long>();
        foreach (var follower in ended.Followers)
        {
            if (--follower.Ahead == 0 && _entries.ContainsKey(follower.Transaction))
                admitted.Add(follower.Transaction);
        }

        return admitted;
    }

    private sealed class Entry(long transaction, Declaration declared)
    {
        public long Transaction => transaction;

        public Declaration Declared => declared;

        public List<Entry> Followers { get; } = [];

        public int Ahead { get; set; }
    }
}
