using System.Diagnostics;
using System.Security.Cryptography;
using ActorXml.Samples;

namespace ActorXml.Benchmarks;

/// <summary>Banks of 400 MB and 2 GB in a heap of 200 MB, with default options. Each step checks its result, and any fault ends the run.</summary>
internal static class LargerThanMemory
{
    private const long Heap = 200_000_000;
    private const int Clients = 64;

    public static async Task RunAsync(string[] arguments)
    {
        if (await RuntimeSettings.RunAgainWithAsync(("DOTNET_GCHeapHardLimit", $"{Heap:X}")))
            return;
        Console.WriteLine($"The heap is limited to {Scale.Megabytes(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)}.");
        int accounts = arguments.Number(0, 2_700_000);
        await using (var bank = await ImportAsync(accounts))
        {
            await ReadAndWriteAsync(bank);
            Console.WriteLine($"Transfers: {await bank.TransferAsync(Clients, seconds: 10)}");
        }

        await using var huge = await ImportAsync(arguments.Number(1, 5 * accounts));
        Console.WriteLine($"Transfers: {await huge.TransferAsync(Clients, seconds: 20)}; {Scale.Megabytes(Scale.LiveHeap())} of heap; {Scale.Peak()}");
    }

    private static async Task<BankStore> ImportAsync(int accounts)
    {
        var bank = await BankStore.CreateAsync(accounts);
        long onDisk = Directory.GetFiles(bank.StoreFolder).Sum(path => new FileInfo(path).Length);
        Console.WriteLine($"\n{accounts:N0} accounts, {Scale.Megabytes(new FileInfo(bank.DocumentFile).Length)}");
        Console.WriteLine($"Import: {bank.ImportTime.TotalSeconds:F1} s, {Scale.Megabytes(onDisk)} on disk; {Scale.Peak()}");
        return bank;
    }

    private static async Task ReadAndWriteAsync(BankStore bank)
    {
        var store = bank.Store;
        await StepAsync("Export", async () =>
        {
            string copy = Path.ChangeExtension(bank.DocumentFile, "exported");
            await using (var output = File.Create(copy))
                await store.ExportAsync("bank", output);
            return HashOf(copy) == HashOf(bank.DocumentFile);
        });

        string last = $"a{bank.Accounts - 1}";
        await StepAsync("Update", async () => await store.RunAsync(async tx => await (await tx.OpenAsync("bank")).UpdateAsync($"replace value of node //account[@id = {last}]/@currency with 'CHF'")) == 1);

        using var snapshot = await store.ReadAsync("bank");
        await StepAsync("Sum of the balances", () => Task.FromResult(snapshot.Evaluate("sum(//account/@balance)") == $"{(long)bank.Accounts * BankWorkload.OpeningBalance}"));
        await StepAsync("Every account printed", async () => await snapshot.WriteQueryAsync("//account", Stream.Null) == bank.Accounts);
        await StepAsync("Check", async () => (await store.CheckAsync()).Count == 0);
    }

    private static async Task StepAsync(string name, Func<Task<bool>> isRight)
    {
        var clock = Stopwatch.StartNew();
        Require(await isRight(), $"{name}: the result is wrong.");
        Console.WriteLine($"{name}: {clock.Elapsed.TotalSeconds:F2} s");
    }

    private static string HashOf(string path)
    {
        using var file = File.OpenRead(path);
        return Convert.ToHexString(SHA256.HashData(file));
    }

    private static void Require(bool holds, string fault)
    {
        if (!holds)
            throw new InvalidOperationException(fault);
    }
}
