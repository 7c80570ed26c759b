using ActorXml.Actors;
using ActorXml.Core.Transactions;

namespace ActorXml;

/// <summary>A transaction that has begun and not ended.</summary>
public sealed record RunningTransaction
{
    internal RunningTransaction(string name, IReadOnlyList<TransactionWait> waitsFor) => (Name, WaitsFor) = (name, waitsFor);

    /// <summary>The name from its options, or one made from its number.</summary>
    public string Name { get; }

    /// <summary>The transactions in its way. Empty if it is not waiting.</summary>
    public IReadOnlyList<TransactionWait> WaitsFor { get; }

    /// <summary>One line, with each wait and its reason.</summary>
    public override string ToString() => WaitsFor.Count == 0 ? $"{Name} is running" : $"{Name} waits for {string.Join(", ", WaitsFor)}";

    internal static List<RunningTransaction> Of(List<Branch> branches, Blocked[] waits, StoreState state)
    {
        var live = branches.Where(branch => branch.Abortion is null && !branch.IsReleased).ToDictionary(branch => branch.Id);
        return [.. live.Values.OrderBy(branch => branch.Id).Select(branch => new RunningTransaction(branch.Name, [
            .. from wait in waits
               where wait.Waiter == branch
               from blocker in wait.Blockers.DistinctBy(blocker => blocker.Transaction).OrderBy(blocker => blocker.Transaction)
               where live.ContainsKey(blocker.Transaction)
               select new TransactionWait(live[blocker.Transaction].Name, WaitText.Of(wait, blocker, state))]))];
    }
}
