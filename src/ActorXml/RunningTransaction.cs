using ActorXml.Actors;
using ActorXml.Core.Transactions;

namespace ActorXml;

/// <summary>A transaction that has begun and not ended.</summary>
/// <param name="Name">The name from its options, or one made from its number.</param>
/// <param name="WaitsFor">The transactions in its way. Empty if it is not waiting.</param>
public sealed record RunningTransaction(string Name, IReadOnlyList<TransactionWait> WaitsFor)
{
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

/// <summary>One transaction that another waits for.</summary>
/// <param name="Transaction">Its name.</param>
/// <param name="Reason">The lock or the order behind the wait.</param>
public sealed record TransactionWait(string Transaction, string Reason);
