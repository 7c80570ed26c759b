// The checker. It knows nothing of locks, marks or labels, and uses no code of the engine: it runs the committed
// transactions one after another on XDocuments, and looks for an order that gives every result and the final documents.
// An order is given up at its first wrong result, and a state that other orders have reached already is not searched again.

namespace ActorXml.Lab.Checking;

/// <summary>A serial order, or else where the order that got furthest went wrong.</summary>
internal sealed record Verdict(IReadOnlyList<string>? Order, string? NearestMiss);

internal sealed class SerialSearch(RunRecord run, bool inCommitOrder)
{
    private readonly HashSet<string> _searched = [];
    private readonly List<CommittedTransaction> _order = [];
    private (int Depth, string? Text) _miss = (-1, null);

    public static Verdict Run(RunRecord run, bool inCommitOrder)
    {
        var search = new SerialSearch(run, inCommitOrder);
        return search.Extend(ModelStore.Of(run.Scenario))
            ? new([.. search._order.Select(transaction => transaction.Name)], null)
            : new(null, search._miss.Text);
    }

    private bool Extend(ModelStore store)
    {
        var remaining = run.Committed.Where(transaction => !_order.Contains(transaction)).ToList();
        string state = store.ToString();
        if (remaining.Count == 0)
            return state == ModelStore.Describe(run.Documents) || Miss($"the store ends with {state}, but it has {ModelStore.Describe(run.Documents)}");
        if (!_searched.Add($"{string.Join(' ', remaining.Select(transaction => transaction.Name))}:{state}"))
            return false;

        foreach (var next in remaining.Where(next => !inCommitOrder || !remaining.Exists(other => other.Moment < next.Moment)))
        {
            _order.Add(next);
            var copy = store.Copy();
            if (Replay(next, copy) && Extend(copy))
                return true;
            _order.RemoveAt(_order.Count - 1);
        }

        return false;
    }

    private bool Replay(CommittedTransaction transaction, ModelStore store)
    {
        foreach (var ((step, seen), serial) in transaction.Results.Zip(store.Run(transaction.Results.Select(result => result.Step))))
        {
            if (serial != seen)
                return Miss($"'{step}' gives {serial}, but it gave {seen}");
        }

        return true;
    }

    private bool Miss(string what)
    {
        if (_order.Count > _miss.Depth)
            _miss = (_order.Count, $"In the order {(_order.Count == 0 ? "with no transaction" : string.Join(", ", _order.Select(transaction => transaction.Name)))}, {what}.");
        return false;
    }
}
