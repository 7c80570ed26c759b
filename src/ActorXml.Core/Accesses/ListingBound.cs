namespace ActorXml.Core.Accesses;

/// <summary>
/// How many accesses are listed, or locked, one by one. Each record that was found by its value adds to the bound, so that
/// work on a few hundred records is not taken for a scan, which would meet the writers of all the others.
/// </summary>
/// <param name="plain">The bound where nothing was found by value.</param>
internal struct ListingBound(int plain)
{
    /// <summary>Under the default bound, a record adds 15.</summary>
    private const int RecordsToDouble = 128;

    private int _records;

    public readonly long Value => plain + ((long)_records * (plain / RecordsToDouble));

    /// <summary>A search with too many hits is a scan after all, and adds nothing.</summary>
    public void AllowFor(in Access read)
    {
        if (_records + read.Hits <= plain / 2)
            _records += read.Hits;
    }
}
