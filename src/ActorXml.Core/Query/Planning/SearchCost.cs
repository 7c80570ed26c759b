using ActorXml.Core.Accesses;

namespace ActorXml.Core.Query;

/// <summary>
/// The work that the searches of a loop have done, in records. A search may be dear, because it starts from many nodes or passes
/// over many keys. Once the searches have cost as much as to read all that they start from, a join does that, and only once.
/// </summary>
internal sealed class SearchCost
{
    /// <summary>About what a join's table takes for each record that it reads.</summary>
    private const int JoinBytesPerRecord = 64;

    private long _spent;
    private long? _costOfJoin;

    /// <summary>Whether a join would be less work by now, and fit in memory.</summary>
    public bool ExceedsJoin(Run run) => _spent > _costOfJoin && _costOfJoin < run.Budget.Limit / JoinBytesPerRecord;

    public void Add(long keysInVain, in Sequence starts)
    {
        _spent += keysInVain + ((long)starts.Count * Prober.RecordsPerLookup);
        if (!starts.IsEmpty && ((StoredItem)starts.First.AsNode!).Tree.Thresholds.SearchCost.IsCrossedBy(_spent))
            _costOfJoin ??= starts.Items().Select(start => (StoredItem)start.AsNode!).Sum(start => start.CountRecords());
    }
}
