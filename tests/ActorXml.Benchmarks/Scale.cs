using System.Diagnostics;
using ActorXml.Samples;

namespace ActorXml.Benchmarks;

/// <summary>One very large document, or many documents that together outgrow the memory budget. Peak memory is the process's, so each is a run of its own.</summary>
internal static class Scale
{
    private const int Clients = 64;
    private const double BytesPerAccount = 148;

    public static async Task RunAsync(string[] arguments)
    {
        var folder = Directory.CreateTempSubdirectory("actorxml-benchmark-");
        try
        {
            await (arguments.FirstOrDefault() switch
            {
                "large" => LargeAsync(folder.FullName, arguments.Number(1, 1000), arguments.Number(2, 5)),
                "many" => new ManyDocuments(folder.FullName, arguments.Number(1, 500), arguments.Number(2, 7000), arguments.Number(3, 64) * 1_000_000L).RunAsync(arguments.Number(4, 10)),
                _ => throw new ArgumentException("Say large or many."),
            });
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>What a full collection leaves.</summary>
    public static long LiveHeap()
    {
        GC.Collect();
        return GC.GetGCMemoryInfo(GCKind.FullBlocking).PromotedBytes;
    }

    public static string Megabytes(long bytes) => $"{bytes / 1e6:N0} MB";

    public static string Peak()
    {
        using var process = Process.GetCurrentProcess();
        return $"the process has peaked at {Megabytes(process.PeakWorkingSet64)}";
    }

    private static async Task LargeAsync(string folder, int megabytes, int seconds)
    {
        int accounts = (int)(megabytes * 1e6 / BytesPerAccount);
        string file = Path.Combine(folder, "bank.xml"), directory = Path.Combine(folder, "store");
        BankWorkload.WriteDocument(file, accounts);
        Console.WriteLine($"Document: {accounts:N0} accounts, {Megabytes(new FileInfo(file).Length)}");

        var store = await XmlStore.OpenAsync(directory);
        Console.WriteLine($"Import: {await TimeAsync(() => store.ImportFileAsync("bank", file))}, {Megabytes(LiveHeap())} of heap, {Megabytes(Directory.GetFiles(directory).Sum(path => new FileInfo(path).Length))} on disk; {Peak()}");
        long transfers = await TransferAsync(store, accounts, seconds);
        Console.WriteLine($"Close: {await TimeAsync(() => store.DisposeAsync().AsTask())}");

        Console.WriteLine($"Reopen and first transfer: {await TimeAsync(async () => await BankWorkload.TransferAsync(store = await XmlStore.OpenAsync(directory), accounts))}, {Megabytes(LiveHeap())} of heap");
        await using (store)
        {
            transfers += 1 + await TransferAsync(store, accounts, seconds);
            var books = (Money: 0L, Entries: 0L);
            string took = await TimeAsync(async () => books = await BankWorkload.AuditAsync(store));
            Console.WriteLine(books == ((long)accounts * BankWorkload.OpeningBalance, transfers)
                ? $"Audit: {took}; the money adds up, and all {transfers:N0} transfers have their entry; {Peak()}"
                : throw new InvalidOperationException($"The books do not balance: {books} after {transfers} transfers."));
        }
    }

    private static async Task<long> TransferAsync(XmlStore store, int accounts, int seconds)
    {
        var rate = await ClosedLoop.RunAsync(Clients, seconds, _ => BankWorkload.TransferAsync(store, accounts));
        Console.WriteLine($"Transfers: {rate}; {Megabytes(LiveHeap())} of heap; {Peak()}");
        return rate.Total;
    }

    private static async Task<string> TimeAsync(Func<Task> work) => $"{await Timing.MedianMillisecondsAsync(1, work) / 1000:F1} s";
}
