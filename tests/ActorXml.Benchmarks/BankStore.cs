using System.Diagnostics;
using ActorXml.Samples;

namespace ActorXml.Benchmarks;

/// <summary>A store in a temporary folder with the bank document in it.</summary>
internal sealed class BankStore : IAsyncDisposable
{
    public const int StandardAccounts = 50_000;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("actorxml-benchmark-");
    private long _transfers;

    private BankStore(int accounts) => Accounts = accounts;

    public int Accounts { get; }

    public XmlStore Store { get; private set; } = null!;

    public string DocumentFile => Path.Combine(_folder.FullName, "bank.xml");

    public string StoreFolder => Path.Combine(_folder.FullName, "store");

    public TimeSpan ImportTime { get; private set; }

    public long HeapBytes { get; private set; }

    public static async Task<BankStore> CreateAsync(int accounts = StandardAccounts, XmlStoreOptions? options = null, ImportOptions? import = null)
    {
        var bank = new BankStore(accounts);
        BankWorkload.WriteDocument(bank.DocumentFile, accounts);
        bank.Store = await XmlStore.OpenAsync(bank.StoreFolder, options);
        var (heap, clock) = (GC.GetTotalMemory(forceFullCollection: true), Stopwatch.StartNew());
        await bank.Store.ImportFileAsync("bank", bank.DocumentFile, import);
        bank.ImportTime = clock.Elapsed;
        bank.HeapBytes = GC.GetTotalMemory(forceFullCollection: true) - heap;
        return bank;
    }

    /// <summary>Runs transfers, and then checks the books.</summary>
    public async Task<Rate> TransferAsync(int clients, double seconds)
    {
        var rate = await ClosedLoop.RunAsync(clients, seconds, _ => BankWorkload.TransferAsync(Store, Accounts));
        return await BankWorkload.AuditAsync(Store) == ((long)Accounts * BankWorkload.OpeningBalance, _transfers += rate.Total)
            ? rate
            : throw new InvalidOperationException("The books do not balance.");
    }

    public async ValueTask DisposeAsync()
    {
        await Store.DisposeAsync();
        _folder.Delete(recursive: true);
    }
}
