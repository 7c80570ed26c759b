using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;

namespace ActorXml.Journal;

internal static class WorkLog
{
    /// <summary>Rebuilds a document's open cooperative work from its events.</summary>
    public static Workshop Replay(string name, StoredDocument document, EntryLog events, XmlLimits limits)
    {
        var workshop = new Workshop(name, limits);
        if (document.LastWork == 0)
            return workshop;
        long from = NeededFrom(events, document.LastWork);
        foreach (var happened in events.After(from - 1).Select(WorkEvent.Decode).TakeWhile(happened => happened.Id <= document.LastWork))
        {
            if (workshop.Graph.LastEvent == 0 && happened.Id != from)
                break;
            workshop.Replay(happened);
        }

        return workshop.Graph.LastEvent == document.LastWork ? workshop : throw new StoreDamagedException($"an event of the cooperative work on '{name}' is missing");
    }

    /// <summary>The oldest event that the work as of an event needs.</summary>
    public static long NeededFrom(EntryLog events, long last) => events.BackFrom(last).FirstOrDefault() is { } newest ? WorkEvent.NeededFromOf(newest) : 0;
}
