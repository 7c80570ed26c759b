using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;

namespace ActorXml.Samples;

/// <summary>Node processes on loopback, and what they have told their clients about each transfer.</summary>
internal sealed class BankCluster(string database) : IDisposable
{
    private readonly ConcurrentDictionary<string, (Outcome Outcome, TimeSpan Took)> _transfers = new();
    private readonly Dictionary<NodeProcess, string> _addresses = [];
    private volatile Watch? _watch;
    private volatile TaskCompletionSource? _abort;

    /// <summary>Those that are meant to be running.</summary>
    public List<NodeProcess> Nodes { get; } = [];

    public IEnumerable<NodeProcess> EverStarted => _addresses.Keys;

    public TimeSpan Slowest => _transfers.Values.Max(transfer => transfer.Took);

    public int Count(Outcome outcome) => _transfers.Values.Count(transfer => transfer.Outcome == outcome);

    /// <summary>Adds nodes, which join through the given one or else the oldest here.</summary>
    public async Task StartAsync(int count, string? seed = null)
    {
        for (int i = 0; i < count; i++)
        {
            string address = $"127.0.0.1:{LocalPostgres.FreePort()}";
            Nodes.Add(new(database, address, seed ?? (Nodes.Count == 0 ? address : _addresses[Nodes[0]]), Note));
            _addresses[Nodes[^1]] = address;
        }

        await AskAllAsync("join");
    }

    public Task<string[]> AskAllAsync(string command) => Task.WhenAll(Nodes.Select(node => node.AskAsync(command)));

    public void Kill(NodeProcess node)
    {
        node.Process.Kill();
        node.Process.WaitForExit();
        Nodes.Remove(node);
    }

    /// <summary>Ends once each document has taken a transfer that began after this call.</summary>
    public Task EveryBranchCommitsAsync() => (_watch = new(Stopwatch.StartNew(), new(), new(TaskCreationOptions.RunContinuationsAsynchronously))).Done.Task;

    public Task NextAbortAsync() => (_abort = new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;

    /// <summary>Stops the transfers, and gives a line for everything in the store that contradicts what the clients were told.</summary>
    public async Task<List<string>> AuditAsync()
    {
        await AskAllAsync("rest");
        string[] books = (await Nodes[^1].AskAsync("audit")).Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var bookings = books.Skip(2).CountBy(id => id).ToDictionary();
        return
        [
            .. books[0] == $"{Bank.Branches * Bank.Accounts * Bank.OpeningBalance}" ? (string[])[] : [$"The bank holds {books[0]}."],
            .. books[1] == "0" ? (string[])[] : [$"The store's check found {books[1]} faults."],
            .. bookings.Where(booking => booking.Value != 2).Select(booking => $"Transfer {booking.Key} has {booking.Value} bookings."),
            .. _transfers.Where(transfer => transfer.Value.Outcome == (bookings.ContainsKey(transfer.Key) ? Outcome.Aborted : Outcome.Committed))
                .Select(transfer => $"Transfer {transfer.Key} was wrongly reported as {transfer.Value.Outcome}."),
        ];
    }

    public void Dispose()
    {
        foreach (var node in EverStarted)
            node.Dispose();
    }

    private void Note(string[] report)
    {
        var (outcome, took) = _transfers[report[1]] = (Enum.Parse<Outcome>(report[0]), TimeSpan.FromMilliseconds(long.Parse(report[4], CultureInfo.InvariantCulture)));
        if (outcome == Outcome.Aborted)
            _abort?.TrySetResult();
        if (outcome != Outcome.Committed || _watch is not { } watch || took > watch.Clock.Elapsed - Watch.ReportDelay)
            return;
        watch.Branches[report[2]] = watch.Branches[report[3]] = true;
        if (watch.Branches.Count == Bank.Branches)
            watch.Done.TrySetResult();
    }

    private sealed record Watch(Stopwatch Clock, ConcurrentDictionary<string, bool> Branches, TaskCompletionSource Done)
    {
        /// <summary>Allows for reports that were still in a pipe.</summary>
        public static readonly TimeSpan ReportDelay = TimeSpan.FromMilliseconds(500);
    }
}
