// The checker. It knows nothing of locks, marks or labels, and uses no code of the engine: it runs the committed
// transactions one after another on XDocuments, and looks for an order that gives every result and the final documents.
// An order is given up at its first wrong result, and a state that other orders have reached already is not searched again.

using System.Xml.Linq;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Checking;

/// <summary>A serial order, or else where the order that got furthest went wrong.</summary>
internal sealed record Verdict(IReadOnlyList<string>? Order, string? NearestMiss);

internal sealed class SerialSearch(History history, bool inCommitOrder)
{
    private readonly HashSet<string> _searched = [];
    private readonly List<CommittedTransaction> _order = [];
    private (int Depth, string? Text) _miss = (-1, null);

    public static Verdict Run(History history, bool inCommitOrder)
    {
        var search = new SerialSearch(history, inCommitOrder);
        return search.Extend(history.Scenario.Documents.ToDictionary(document => document.Name, document => ModelTransaction.Load(document.Xml)))
            ? new([.. search._order.Select(transaction => transaction.Name)], null)
            : new(null, search._miss.Text);
    }

    private static string Describe(IEnumerable<KeyValuePair<string, DocumentState>> documents) =>
        string.Join("; ", documents.OrderBy(document => document.Key, StringComparer.Ordinal).Select(document => $"{document.Key} as {document.Value.Xml} ({document.Value.TextNodes} text nodes)"));

    private bool Extend(Dictionary<string, XDocument> documents)
    {
        var remaining = history.Committed.Where(transaction => !_order.Contains(transaction)).ToList();
        string state = Describe(documents.Select(document =>
            KeyValuePair.Create(document.Key, new DocumentState(Notation.Print(document.Value), document.Value.DescendantNodes().OfType<XText>().Count()))));
        if (remaining.Count == 0)
            return state == Describe(history.Documents) || Miss($"the store ends with {state}, but it has {Describe(history.Documents)}");
        if (!_searched.Add($"{string.Join(' ', remaining.Select(transaction => transaction.Name))}:{state}"))
            return false;

        foreach (var next in remaining.Where(next => !inCommitOrder || !remaining.Exists(other => other.Moment < next.Moment)))
        {
            _order.Add(next);
            var copies = documents.ToDictionary(document => document.Key, document => new XDocument(document.Value));
            if (Replay(next, copies) && Extend(copies))
                return true;
            _order.RemoveAt(_order.Count - 1);
        }

        return false;
    }

    private bool Replay(CommittedTransaction transaction, Dictionary<string, XDocument> documents)
    {
        var cursor = new Cursor(new ModelTransaction(documents, new(history.Scenario.Namespaces)), history.Scenario);
        foreach (var (step, seen) in transaction.Results)
        {
            // The model never waits, so the task has ended.
            string serial = cursor.RunAsync(step).GetAwaiter().GetResult().Text;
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
