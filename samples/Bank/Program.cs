// 64 writers move money within one document. Then the store is reopened, and the books must balance.

using System.Diagnostics;
using ActorXml;
using ActorXml.Samples;

const int Accounts = 50_000, Writers = 64;
TimeSpan warmUp = TimeSpan.FromSeconds(4), measured = TimeSpan.FromSeconds(3);

var folder = Directory.CreateTempSubdirectory("actorxml-bank-");
try
{
    string data = Path.Combine(folder.FullName, "store"), file = Path.Combine(folder.FullName, "bank.xml");
    BankWorkload.WriteDocument(file, Accounts);

    long commits = 0;
    await using (var store = await XmlStore.OpenAsync(data))
    {
        await store.ImportFileAsync("bank", file);
        Console.WriteLine($"Imported {Accounts:N0} accounts. Running {Writers} writers...");

        async Task RunWritersAsync(TimeSpan duration)
        {
            var running = Stopwatch.StartNew();
            await Task.WhenAll(Enumerable.Range(0, Writers).Select(_ => Task.Run(async () =>
            {
                for (; running.Elapsed < duration; Interlocked.Increment(ref commits))
                    await BankWorkload.TransferAsync(store, Accounts);
            })));
        }

        await RunWritersAsync(warmUp);
        var (before, clock) = (commits, Stopwatch.StartNew());
        await RunWritersAsync(measured);
        Console.WriteLine($"{(commits - before) / clock.Elapsed.TotalSeconds:N0} commits a second, each synced to disk.");
    }

    await using var reopened = await XmlStore.OpenAsync(data);
    var (money, entries) = await BankWorkload.AuditAsync(reopened);
    bool balanced = money == (long)Accounts * BankWorkload.OpeningBalance && entries == commits;
    Console.WriteLine($"After reopening, the money {(balanced ? "adds up" : "DOES NOT add up")}: {money:N0} in all, and {entries:N0} entries for {commits:N0} commits.");
    return balanced ? 0 : 1;
}
finally
{
    folder.Delete(recursive: true);
}
