using System.Diagnostics;
using System.Globalization;
using static ActorXml.Benchmarks.Timing;

namespace ActorXml.Benchmarks;

/// <summary>Authors against serializable writers, the way from a step to a watcher, and an undo after a short and a long day.</summary>
internal static class Cooperating
{
    private const int Authors = 16;

    public static async Task RunAsync(string[] arguments)
    {
        int seconds = arguments.Number(0, 5);
        await using var bank = await BankStore.CreateAsync(import: new() { Cooperative = true });
        var store = bank.Store;
        Task CommitAsync() => store.RunAsync(async tx => await DepositAsync(await tx.OpenAsync("bank"), Random.Shared.Next(bank.Accounts)));
        await ClosedLoop.RunAsync(Authors, seconds, _ => CommitAsync());
        var writers = await ClosedLoop.RunAsync(Authors, seconds, _ => CommitAsync());
        double commit = await MedianMillisecondsAsync(2000, CommitAsync);

        Task<CooperativeTransaction[]> JoinAsync() => Task.WhenAll(Enumerable.Range(0, Authors).Select(number => store.CooperateAsync("bank", $"author {number}")));
        var authors = await JoinAsync();

        // Account 0 is kept for the steps that are undone.
        Task StepAsync(int author) => authors[author].StepAsync(doc => DepositAsync(doc, Random.Shared.Next(1, bank.Accounts)));
        Header();
        Row("Steps a second, 16 authors, against 16 serializable writers making the same edit", (await ClosedLoop.RunAsync(Authors, seconds, StepAsync)).PerSecond, writers.PerSecond, "at least 0.5");
        Row("From the start of a step to a watcher, ms, against a commit's latency", await ToWatcherAsync(store, () => StepAsync(0)), commit, "under 2");

        async Task<double> UndoAfterAsync(int steps)
        {
            await Task.WhenAll(authors.Select(author => author.CommitAsync()));
            authors = await JoinAsync();
            await Task.WhenAll(Enumerable.Range(0, Authors).Select(async author =>
            {
                for (int step = author; step < steps; step += Authors)
                    await StepAsync(author);
            }));
            var times = new List<double>();
            for (int run = 0; run < 301; run++)
            {
                var first = await authors[0].StepAsync(doc => DepositAsync(doc, 0));
                await authors[1].StepAsync(doc => DepositAsync(doc, 0));
                times.Add(await MedianMillisecondsAsync(1, () => authors[2].UndoAsync(first)));
            }

            return times.Median();
        }

        await UndoAfterAsync(1000);
        double shortDay = await UndoAfterAsync(1000);
        Row("An undo of two steps among 100,000 open ones, ms, against among 1,000", await UndoAfterAsync(100_000), shortDay, "about 1");
    }

    private static async Task DepositAsync(StoredNode bank, int number)
    {
        string id = $"a{number}";
        var account = await bank.SelectSingleAsync($"//account[@id={id}]");
        await account.SetAttributeAsync("balance", $"{int.Parse((await account.GetAttributeAsync("balance"))!, CultureInfo.InvariantCulture) + 1}");
    }

    private static async Task<double> ToWatcherAsync(XmlStore store, Func<Task> step)
    {
        using var start = await store.ReadAsync("bank");
        await using var changes = store.WatchAsync("bank", start.Version).GetAsyncEnumerator();
        var times = new List<double>();
        for (int run = 0; run < 4000; run++)
        {
            var (next, began) = (changes.MoveNextAsync().AsTask(), Stopwatch.GetTimestamp());
            var stepping = step();
            await next;
            times.Add(Stopwatch.GetElapsedTime(began).TotalMilliseconds);
            await stepping;
        }

        return times.Median();
    }
}
