using System.Globalization;
using ActorXml.Core.Documents;
using static ActorXml.Benchmarks.Timing;

namespace ActorXml.Benchmarks;

/// <summary>The store and its peers in turn, on the bank document.</summary>
internal static class Comparison
{
    private const int Clients = 64, Rounds = 3;

    public static async Task RunAsync(string[] arguments)
    {
        int seconds = arguments.Number(0, 5);
        string? tool = arguments.ElementAtOrDefault(1);
        Header();
        await using var bank = await BankStore.CreateAsync();
        string scratch = Path.GetDirectoryName(bank.DocumentFile)!;
        var basex = await Outside.BaseXAsync("BaseXBank.java", scratch, bank.DocumentFile, bank.Accounts, Clients, seconds);
        var xdocument = XDocumentBank.Run(bank.DocumentFile, Clients, seconds);
        Row("Import, s, against BaseX", bank.ImportTime.TotalSeconds, basex["import_s"], "under 1");
        Row("Heap after import, MB, against XDocument", bank.HeapBytes / 1e6, xdocument.HeapBytes / 1e6, "at most 0.5");
        Row("Store on disk, MB, against the file", Directory.GetFiles(bank.StoreFolder).Sum(file => new FileInfo(file).Length) / 1e6, new FileInfo(bank.DocumentFile).Length / 1e6, "under 1");
        await LabelsAsync(bank);
        await Scans.CompareAsync(bank, [Scans.Full]);
        await ImportsAsync(bank.Accounts);
        await using var large = await BankStore.CreateAsync(10 * bank.Accounts);
        if (tool is not null)
            await CommandLineAsync(tool, bank, large, scratch);

        // The first runs let the JIT finish. The rate drifts with the machine, so the three that are held against each other take turns.
        await bank.TransferAsync(Clients, seconds);
        await large.TransferAsync(Clients, seconds);
        List<Rate> alone = [], besideReader = [], tenfold = [];
        while (alone.Count < Rounds)
        {
            alone.Add(await bank.TransferAsync(Clients, seconds));
            besideReader.Add(await BesideReaderAsync(bank, seconds));
            tenfold.Add(await large.TransferAsync(Clients, seconds));
        }

        var many = Middle(alone);
        Row("Transfers a second, 64 clients, against BaseX", many.PerSecond, basex["tx_per_s"], "at least 60");
        double postgres = 0;
        foreach (int clients in (int[])[4, 16, Clients])
            postgres = Math.Max(postgres, await Outside.PostgresRowsAsync(clients, seconds));
        Row("The same, against PostgreSQL rows at the best of 4, 16 and 64 clients", many.PerSecond, postgres, "at least 4");
        Row("The same, against XDocument behind a lock", many.PerSecond, xdocument.PerSecond, "at least 8");
        Row("The same, against the journal alone", many.PerSecond, await JournalAlone.RunAsync(scratch, Clients, seconds), "at least 0.2");
        var one = await bank.TransferAsync(1, seconds);
        Row("Transfers a second, 1 client, against BaseX", one.PerSecond, (await Outside.BaseXAsync("BaseXBank.java", scratch, bank.DocumentFile, bank.Accounts, 1, seconds))["tx_per_s"], "at least 4");
        var counter = await CounterAsync(bank.Store, seconds);
        Row("Increments of one counter a second, 64 clients, against 1 client's transfers", counter.PerSecond, one.PerSecond, "at least 1");
        Row("Increments by the client that did fewest, against the mean", counter.Fewest, counter.PerSecond * seconds / Clients, "above 0");
        Row("Transfers a second beside a scanning reader, against alone", Middle(besideReader).PerSecond, many.PerSecond, "at least 0.5");
        Row("Transfers a second at ten times the size, against the standard size", Middle(tenfold).PerSecond, many.PerSecond, "at least 0.7");
        Console.WriteLine($"\nTransfers at 64 clients: {many}. The rounds gave {string.Join(", ", alone.Select(rate => $"{rate.PerSecond:N0}"))}.");
        if (arguments.ElementAtOrDefault(2) is { } plot)
            RatePlot.Write(plot, [("ActorXml", many.PerSecond), ("PostgreSQL, in rows", postgres), ("XDocument behind a lock", xdocument.PerSecond), ("BaseX", basex["tx_per_s"])]);
    }

    private static Rate Middle(List<Rate> rates) => rates.OrderBy(rate => rate.PerSecond).ElementAt(rates.Count / 2);

    private static async Task ImportsAsync(int accounts)
    {
        static async Task<double> SecondsAsync(int size)
        {
            await using var imported = await BankStore.CreateAsync(size);
            return imported.ImportTime.TotalSeconds;
        }

        List<double> tenfold = [], standard = [];
        while (standard.Count < Rounds)
        {
            tenfold.Add(await SecondsAsync(10 * accounts));
            standard.Add(await SecondsAsync(accounts));
        }

        Row("Import at ten times the size, s, against the standard size, both warm", tenfold.Median(), standard.Median(), "at most 12");
    }

    private static async Task LabelsAsync(BankStore bank)
    {
        using var snapshot = await bank.Store.ReadAsync("bank");
        var (stored, full) = (0L, 0L);
        foreach (byte[] page in snapshot.Backend.Content.Nodes.Leaves().Select(leaf => ((Leaf)leaf.Page).Bytes))
        {
            for (int at = 0; at < page.Length; at = new LeafRecord(page, at).End)
                (stored, full) = (stored + new LeafRecord(page, at).SuffixLength, full + new LeafRecord(page, at).Shared + new LeafRecord(page, at).SuffixLength);
        }

        Row("Label bytes after prefix compression, MB, against their full size", stored / 1e6, full / 1e6, "at most 0.3");
    }

    private static async Task CommandLineAsync(string tool, BankStore bank, BankStore large, string scratch)
    {
        const string Query = "string(//account[@id='a4711']/@balance)";
        async Task<double> OursAsync(BankStore source)
        {
            string copy = Path.Combine(scratch, $"copy{source.Accounts}");
            await source.Store.BackupAsync(copy);
            return await Outside.SecondsAsync(tool, "--store", copy, "query", "bank", Query);
        }

        double ours = await OursAsync(bank);
        Row("actorxml query for one id, whole process, s, against basex", ours, await Outside.SecondsAsync("java", $"-Dorg.basex.path={scratch}", "-cp", "/usr/share/java/basex.jar", "org.basex.BaseX", "-i", "bank", Query), "at most 1");
        Row("The same at ten times the size, against the standard size", await OursAsync(large), ours, "at most 2");
    }

    private static async Task<Rate> CounterAsync(XmlStore store, double seconds)
    {
        await store.ImportAsync("counter", new MemoryStream("""<counter value="0"/>"""u8.ToArray()));
        var rate = await ClosedLoop.RunAsync(Clients, seconds, _ => store.RunAsync(async tx =>
        {
            var counter = await (await tx.OpenAsync("counter")).SelectSingleAsync("/counter");
            await counter.SetAttributeAsync("value", $"{long.Parse((await counter.GetAttributeAsync("value"))!, CultureInfo.InvariantCulture) + 1}");
        }));
        using var snapshot = await store.ReadAsync("counter");
        return snapshot.Evaluate("/counter/@value") == $"{rate.Total}" ? rate : throw new InvalidOperationException("An increment was lost.");
    }

    private static async Task<Rate> BesideReaderAsync(BankStore bank, double seconds)
    {
        var writers = bank.TransferAsync(Clients, seconds);
        await Task.Factory.StartNew(
            () =>
            {
                while (!writers.IsCompleted)
                {
                    using var snapshot = bank.Store.ReadAsync("bank").GetAwaiter().GetResult();
                    using var reader = snapshot.CreateReader();
                    while (reader.Read())
                    {
                    }
                }
            },
            default,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        return await writers;
    }
}
