using ActorXml.Core.Accesses;

namespace ActorXml.Core.Query;

/// <summary>
/// The work that the searches of a loop have done, in records. A search may be dear, because it starts from many nodes or passes
/// over many keys. Once the searches have cost as much as to read all that they start from, a join does that, and only once.
/// </summary>
internal sealed class SearchCost
{
    private long _spent;
    private long? _costOfJoin;

    public bool ExceedsJoin => _spent > _costOfJoin;

    public void Add(long keysInVain, in Sequence starts)
    {
        _spent += keysInVain + ((long)starts.Count * Prober.RecordsPerLookup);
        if (!starts.IsEmpty && ((StoredItem)starts.First.AsNode!).Tree.Thresholds.SearchCost.IsCrossedBy(_spent))
            _costOfJoin ??= starts.Items().Select(start => (StoredItem)start.AsNode!).Sum(start => start.CountRecords());
    }
}
