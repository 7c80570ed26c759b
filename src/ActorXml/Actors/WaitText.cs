using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;

namespace ActorXml.Actors;

/// <summary>Says in words why transactions wait.</summary>
internal static class WaitText
{
    public static string OfCycle(List<Blocked> cycle, StoreState state) => string.Join("; ", cycle.Select((wait, index) =>
    {
        var next = cycle[(index + 1) % cycle.Count].Waiter;
        return $"{wait.Waiter.Name} waits for {next.Name} ({Of(wait, wait.Blockers.First(blocker => blocker.Transaction == next.Id), state)})";
    }));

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
