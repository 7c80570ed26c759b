using System.Collections.Immutable;
using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;

namespace ActorXml.Actors;

/// <summary>Says in words why transactions wait.</summary>
internal static class WaitText
{
    /// <summary>The cycle starts with a transaction. A junction in it has no wait of its own.</summary>
    public static string OfCycle(List<(long Number, Blocked? Wait, ImmutableList<Blocker> Blockers)> cycle, StoreState state)
    {
        var (steps, waiting) = (new List<string>(), cycle[0].Wait!);
        for (int i = 0; i < cycle.Count; i++)
        {
            if (cycle[(i + 1) % cycle.Count] is not (var number, { } next, _))
                continue;
            steps.Add($"{waiting.Waiter.Name} waits for {next.Waiter.Name} ({Of(waiting, cycle[i].Blockers.First(blocker => blocker.Transaction == number), state)})");
            waiting = next;
        }

        return string.Join("; ", steps);
    }

    public static string Of(Blocked wait, Blocker blocker, StoreState state) =>
        wait.Claim is { } claim ? $"{Of(claim, wait.Document!, state)} against {blocker.Mode}" : wait.Why!;

    public static string Of(Claim claim, string document, StoreState state) =>
        document == DocumentOwners.Catalog ? $"{claim.Mode} on the list of documents" : $"{claim.Describe(label => PathOf(label, document, state))} in '{document}'";

    private static string PathOf(Label label, string document, StoreState state)
    {
        try
        {
            return state.Documents.TryGetValue(document, out var stored) ? new DocumentReader(stored.Content).PathOf(label) : $"node {label}";
        }
        catch (ActorXmlException)
        {
            return $"node {label}";
        }
    }
}
