using ActorXml.Core.Protocols;

namespace ActorXml.Benchmarks;

/// <summary>The transfer workload alone, for profiling.</summary>
internal static class Transfers
{
    public static async Task RunAsync(string[] arguments)
    {
        var options = new XmlStoreOptions { Protocol = arguments.Length > 3 ? ProtocolChoice.Parse(arguments[3]) : default };
        await using var bank = await BankStore.CreateAsync(arguments.Number(2, BankStore.StandardAccounts), options);
        Console.WriteLine($"Import: {bank.ImportTime.TotalSeconds:F2} s, {bank.HeapBytes / 1e6:F1} MB of heap");
        Console.WriteLine($"Transfers: {await bank.TransferAsync(arguments.Number(0, 64), arguments.Number(1, 8))}");
        Console.WriteLine($"Collections: {GC.CollectionCount(0)}, {GC.CollectionCount(1)} and {GC.CollectionCount(2)} by generation, {GC.GetTotalPauseDuration().TotalSeconds:F2} s of pauses");
    }
}
