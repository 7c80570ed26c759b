namespace ActorXml.Journal;

/// <summary>What the pins of one moment hold, as a checkpoint asks it.</summary>
internal sealed class Readers
{
    private readonly List<Pin> _ofStates;
    private readonly Dictionary<string, long> _firstFollower = [];
    private readonly long _firstFollowerOfAll = long.MaxValue;

    public Readers(Pins pins)
    {
        var all = pins.All();
        _ofStates = all.FindAll(pin => pin.State is not null);
        foreach (var pin in all)
        {
            if (pin.FollowsAll)
                _firstFollowerOfAll = Math.Min(_firstFollowerOfAll, pin.Serial);
            foreach (string name in pin.FollowedNames)
                _firstFollower[name] = Math.Min(_firstFollower.GetValueOrDefault(name, long.MaxValue), pin.Serial);
        }
    }

    /// <summary>A state's pages are all stored by the first checkpoint that reaches it, so what later ones write is not its own.</summary>
    /// <param name="document">A document that has just been saved.</param>
    /// <param name="commit">The state that it was saved in.</param>
    public void NoteSaved(SavedDocument document, long commit)
    {
        foreach (var pin in _ofStates.Where(pin => pin.State <= commit && Holds(pin, document)))
            (pin.LaterSegments ??= []).TryAdd(document.Id, document.Directory);
    }

    /// <summary>The lowest segment from which on no reader up to a number can reach a document's pages.</summary>
    public long FirstUnreachable(SavedDocument document, long lastReader)
    {
        if (IsFollowed(document, lastReader))
            return long.MaxValue;
        var holders = _ofStates.Where(pin => pin.Serial <= lastReader && Holds(pin, document));
        return holders.Select(pin => pin.LaterSegments?.GetValueOrDefault(document.Id, long.MaxValue) ?? long.MaxValue).DefaultIfEmpty(0).Max();
    }

    /// <summary>Whether anyone can still reach a document that was dropped or replaced.</summary>
    public bool Reach(SavedDocument document, Retirement retired) =>
        IsFollowed(document, retired.LastReader) || _ofStates.Exists(pin => pin.State < retired.Commit && Holds(pin, document));

    private static bool Holds(Pin pin, SavedDocument document) => pin.State >= document.CreatedAt && (pin.Document ?? document.Name) == document.Name;

    private bool IsFollowed(SavedDocument document, long lastReader) => Math.Min(_firstFollowerOfAll, _firstFollower.GetValueOrDefault(document.Name, long.MaxValue)) <= lastReader;
}
