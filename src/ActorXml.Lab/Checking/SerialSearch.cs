// The checker. It knows nothing of locks, marks or labels: it runs the committed transactions one after another, and looks
// for an order that gives every result and the final documents. An order is given up at its first wrong result, and a
// state that other orders have reached already is not searched again.

namespace ActorXml.Lab.Checking;

/// <summary>A serial order, or else where the order that got furthest went wrong.</summary>
internal sealed record Verdict(IReadOnlyList<string>? Order, string? NearestMiss);

/// <summary>The state after one more transaction, and the first of its results that differs from the run's, if any does.</summary>
internal sealed record SerialStep(ISerialState After, string? Miss);

/// <summary>The documents after some transactions have run alone. It never changes, and two with the same text are the same.</summary>
internal interface ISerialState
{
    Task<SerialStep> PlayAsync(CommittedTransaction transaction);

    /// <summary>Null if the run has ended in this state.</summary>
    string? MissAtEnd(RunRecord run);
}

internal sealed class SerialSearch(RunRecord run, bool inCommitOrder)
{
    private readonly HashSet<string> _failed = [];
    private readonly List<CommittedTransaction> _order = [];
    private (int Depth, string? Text) _miss = (-1, null);

    /// <summary>Searches on the model, which never waits.</summary>
    public static Verdict Run(RunRecord run, bool inCommitOrder) => RunAsync(run, ModelStore.Of(run.Scenario), inCommitOrder).GetAwaiter().GetResult();

    public static async Task<Verdict> RunAsync(RunRecord run, ISerialState start, bool inCommitOrder)
    {
        var search = new SerialSearch(run, inCommitOrder);
        return await search.ExtendAsync(start)
            ? new([.. search._order.Where(transaction => !transaction.IsRefused).Select(transaction => transaction.Name)], null)
            : new(null, search._miss.Text);
    }

    private async Task<bool> ExtendAsync(ISerialState state)
    {
        var remaining = run.Committed.Where(transaction => !_order.Contains(transaction)).ToList();
        if (remaining.Count == 0)
            return Fits(state.MissAtEnd(run));
        string Position() => $"{string.Join(' ', remaining.Select(transaction => transaction.Name))}:{state}";
        if (_failed.Count > 0 && _failed.Contains(Position()))
            return false;

        foreach (var next in remaining.Where(next => !remaining.Exists(other => MustPrecede(other, next))))
        {
            _order.Add(next);
            var (after, miss) = await state.PlayAsync(next);
            if (Fits(miss) && await ExtendAsync(after))
                return true;
            _order.RemoveAt(_order.Count - 1);
        }

        _failed.Add(Position());
        return false;
    }

    private bool MustPrecede(CommittedTransaction one, CommittedTransaction other) => one.Moment < other.Moment && (inCommitOrder || (one.KeepsItsPlace && other.KeepsItsPlace));

    private bool Fits(string? miss)
    {
        if (miss is not null && _order.Count > _miss.Depth)
            _miss = (_order.Count, $"In the order {(_order.Count == 0 ? "with no transaction" : string.Join(", ", _order.Select(transaction => transaction.Name)))}, {miss}.");
        return miss is null;
    }
}
