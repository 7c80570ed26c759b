using System.Diagnostics;
using ActorXml.Samples;

namespace ActorXml.Benchmarks;

/// <summary>Many banks in one store with a small memory budget: imported, paid between at random, and read whole, with the heap sampled throughout.</summary>
internal sealed class ManyDocuments(string folder, int documents, int accounts, long budget)
{
    private const int Clients = 16;

    private static readonly TimeSpan SampleEvery = TimeSpan.FromSeconds(1);

    private long _emptyHeap;

    public async Task RunAsync(int seconds)
    {
        string file = Path.Combine(folder, "bank.xml");
        BankWorkload.WriteDocument(file, accounts);
        Task<XmlStore> OpenAsync() => XmlStore.OpenAsync(Path.Combine(folder, "store"), new() { MemoryBudget = budget });
        long transfers = 0;
        await using (var store = await OpenAsync())
        {
            _emptyHeap = Scale.LiveHeap();
            Console.WriteLine($"{documents:N0} documents, {Scale.Megabytes(documents * new FileInfo(file).Length)} in all, and a budget of {Scale.Megabytes(budget)}. Heaps are beyond the {Scale.Megabytes(_emptyHeap)} of the empty store.");
            await WatchAsync("Import", async () =>
            {
                for (int number = 0; number < documents; number++)
                    await store.ImportFileAsync($"bank{number}", file);
            });
            await WatchAsync("Transfers", async () =>
            {
                var rate = await ClosedLoop.RunAsync(Clients, seconds / 2.0, _ => TransferAsync(store));
                transfers = rate.Total;
                Console.WriteLine($"Transfers between two random documents, {Clients} clients: {rate}");
            });
        }

        await using var reopened = await OpenAsync();
        await WatchAsync("Audit after reopening", () => AuditAsync(reopened, transfers));
        Console.WriteLine($"The money adds up, and all {transfers:N0} transfers have their entry; {Scale.Peak()}");
    }

    private async Task WatchAsync(string phase, Func<Task> work)
    {
        var (clock, running, heaps) = (Stopwatch.StartNew(), Task.Run(work), new List<long>());
        do
        {
            await Task.WhenAny(running, Task.Delay(SampleEvery));
            heaps.Add(Scale.LiveHeap() - _emptyHeap);
        }
        while (!running.IsCompleted);
        await running;
        Console.WriteLine($"{phase}: {clock.Elapsed.TotalSeconds:F1} s; heap at most {(double)heaps.Max() / budget:F2} of the budget; in MB, each second: {string.Join(' ', heaps.Select(heap => $"{heap / 1e6:F0}"))}");
    }

    private Task TransferAsync(XmlStore store)
    {
        var (payer, payee) = (Pick(), Pick());
        return store.RunAsync(async tx =>
        {
            await (await tx.OpenAsync(payer.Bank)).UpdateAsync($"for $a in id({payer.Account}) return (replace value of node $a/@balance with $a/@balance - 1, insert node <entry/> into $a/history)");
            await (await tx.OpenAsync(payee.Bank)).UpdateAsync($"for $a in id({payee.Account}) return replace value of node $a/@balance with $a/@balance + 1");
        });
    }

    private (string Bank, string Account) Pick() => ($"bank{Random.Shared.Next(documents)}", $"a{Random.Shared.Next(accounts)}");

    private async Task AuditAsync(XmlStore store, long transfers)
    {
        long money = 0, entries = 0;
        foreach (string name in await store.ListAsync())
        {
            using var snapshot = await store.ReadAsync(name);
            money += System.Xml.XmlConvert.ToInt64(snapshot.Evaluate("sum(//account/@balance)"));
            entries += System.Xml.XmlConvert.ToInt64(snapshot.Evaluate("count(//entry)"));
        }

        if ((money, entries) != ((long)documents * accounts * BankWorkload.OpeningBalance, transfers))
            throw new InvalidOperationException($"The books do not balance: {money} in all, and {entries} entries for {transfers} transfers.");
    }
}
