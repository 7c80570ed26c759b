using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;

namespace ActorXml.Core.Tests.Protocols;

/// <summary>A claim table whose reports go to a wait graph, as they do in an engine.</summary>
internal sealed class WatchedTable : IClaimObserver
{
    private readonly ClaimTable _table;

    public WatchedTable(int few = 8, int crowd = 128) => _table = new(this, few, crowd);

    public WaitGraph Graph { get; } = new();

    public Func<long, long> SeniorityOf { get; init; } = _ => 0;

    public Queue<ClaimBatch> Granted { get; } = new();

    public List<long> Victims { get; } = [];

    /// <summary>The blockers that have been reported, and the marks that have been met.</summary>
    public long Reported { get; private set; }

    public int Entries => _table.Count;

    public static Claim On(int resource, LockMode mode, ValueSet values = null) => new(new(ResourceKind.Key, default, resource), mode) { Values = values };

    public void Claim(long transaction, params Claim[] claims) => _table.Claim(new(transaction, 1, [.. claims]) { End = claims.Length });

    public void Release(long transaction) => _table.Release(transaction);

    void IClaimObserver.StandsFor(long junction, List<Blocker> blockers) => Note(Graph.AddJunction(junction, Count(blockers)));

    void IClaimObserver.AlsoStandsFor(long junction, List<Blocker> blockers) => Note(Graph.Extend(junction, Count(blockers)));

    void IClaimObserver.Dissolved(long junction) => Graph.Remove(junction);

    void IClaimObserver.Blocked(ClaimBatch batch, long junction)
    {
        if (!Victims.Contains(batch.Transaction))
            Note(Graph.Add(batch.Transaction, Count([new(junction)]), SeniorityOf(batch.Transaction)));
    }

    void IClaimObserver.Unblocked(ClaimBatch batch) => Graph.Remove(batch.Transaction);

    void IClaimObserver.Granted(ClaimBatch batch)
    {
        Reported += batch.Conflicts?.Count ?? 0;
        Granted.Enqueue(batch);
    }

    private long[] Count(List<Blocker> blockers)
    {
        Reported += blockers.Count;
        return [.. blockers.Select(blocker => blocker.Transaction)];
    }

    private void Note(List<Deadlock> deadlocks) => Victims.AddRange(deadlocks.Select(deadlock => deadlock.Victim));
}
