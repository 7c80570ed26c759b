using System.Collections.Concurrent;
using System.Xml.Linq;
using ActorXml.Samples;

namespace ActorXml.Cluster.Tests;

/// <summary>Moves money through some servers, between one document in each partition, and keeps what it was told of each transfer.</summary>
internal sealed class Ledger(Func<int, XmlStore> storeOf) : IDisposable
{
    private const int Branches = 12, ClientsPerNode = 3;

    private static readonly string[] Names = [.. Enumerable.Range(0, 1000).Select(number => $"branch{number}").DistinctBy(name => Placement.PartitionOf(name, Branches))];

    private readonly ConcurrentDictionary<string, Outcome> _told = new();
    private readonly ConcurrentQueue<string> _failures = [];
    private readonly CancellationTokenSource _rest = new();
    private volatile Watch _watch;
    private Task _clients;

    public string Summary => string.Join(", ", _told.Values.CountBy(outcome => outcome).Select(count => $"{count.Value} {count.Key}"));

    public string LatestFailures => string.Join('\n', _failures.TakeLast(20));

    public async Task OpenAsync(int nodes)
    {
        foreach (string name in Names)
            await storeOf(0).PutPatientlyAsync(name, "<branch balance='0'/>");
        _clients = Task.WhenAll(Enumerable.Range(0, nodes * ClientsPerNode).Select(client => Task.Run(() => WorkAsync(client % nodes))));
    }

    /// <summary>Ends once every document, and each of these nodes, has taken a transfer that began after this call.</summary>
    public Task WritesAsync(params int[] throughNodes) => (_watch = new([.. Names, .. throughNodes.Cast<object>()])).Done.Task;

    /// <summary>Stops the transfers, and compares the store with what the clients were told.</summary>
    public async Task AuditAsync()
    {
        await _rest.CancelAsync();
        await _clients;
        List<XElement> branches = [];
        foreach (string name in Names)
            branches.Add(XElement.Parse(await BankNode.PatientlyAsync(() => storeOf(0).GetAsync(name))));
        var bookings = branches.Elements().CountBy(booking => booking.Value).ToDictionary();
        Assert.All(branches, branch => Assert.Equal(branch.Elements("in").Count() - branch.Elements("out").Count(), (int)branch.Attribute("balance")));
        Assert.DoesNotContain(bookings, booking => booking.Value != 2);
        Assert.DoesNotContain(_told, transfer => transfer.Value == (bookings.ContainsKey(transfer.Key) ? Outcome.Aborted : Outcome.Committed));
        Assert.Empty(await BankNode.PatientlyAsync(() => storeOf(0).CheckAsync()));
    }

    public void Dispose() => _rest.Cancel();

    private async Task WorkAsync(int node)
    {
        using var pace = new PeriodicTimer(TimeSpan.FromMilliseconds(100));
        while (await pace.WaitForNextTickAsync() && !_rest.IsCancellationRequested)
        {
            var (id, watch, from) = ($"t{Random.Shared.NextInt64():x}", _watch, Random.Shared.Next(Branches));
            var (payer, payee) = (Names[from], Names[(from + Random.Shared.Next(1, Branches)) % Branches]);
            string statement = $"""
                let $payee := doc('{payee}')/branch
                return (replace value of node /branch/@balance with /branch/@balance - 1, insert node <out>{id}</out> into /branch,
                    replace value of node $payee/@balance with $payee/@balance + 1, insert node <in>{id}</in> into $payee)
                """;
            var failure = await Record.ExceptionAsync(() => storeOf(node).Backend.UpdateAsync(payer, XmlExpression.Of(statement), default));
            _told[id] = failure is null ? Outcome.Committed : failure is TransactionAbortedException ? Outcome.Aborted : Outcome.Unknown;
            if (failure is null)
                watch?.Note(payer, payee, node);
            else
                _failures.Enqueue($"{DateTime.UtcNow:mm:ss.f} node {node}: {failure.Message}");
        }
    }

    private sealed record Watch(HashSet<object> Awaited)
    {
        public TaskCompletionSource Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public void Note(params object[] seen)
        {
            lock (Awaited)
            {
                Awaited.ExceptWith(seen);
                if (Awaited.Count == 0)
                    Done.TrySetResult();
            }
        }
    }
}
