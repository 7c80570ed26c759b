using ActorXml.Core.Documents;
using ActorXml.Core.Storage;
using ActorXml.Journal;
using ActorXml.Samples;

namespace ActorXml.Benchmarks;

/// <summary>
/// What elementless storage and reduced logging save, in bytes. The baselines are built here from the same document with the
/// store's own page, segment and edit formats, so that each differs from the store in that one respect.
/// </summary>
internal static class Savings
{
    public static async Task RunAsync(string[] files)
    {
        var folder = Directory.CreateTempSubdirectory("actorxml-benchmark-");
        try
        {
            string bank = Path.Combine(folder.FullName, "bank.xml");
            BankWorkload.WriteDocument(bank, BankStore.StandardAccounts);
            foreach (var (number, file) in files.Prepend(bank).Index())
                await MeasureAsync(file, Path.Combine(folder.FullName, $"store{number}"));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static async Task MeasureAsync(string file, string directory)
    {
        await using var store = await XmlStore.OpenAsync(directory, new() { CheckpointBytes = long.MaxValue });
        await store.ImportFileAsync("doc", file);
        using var snapshot = await store.ReadAsync("doc");
        var (ours, complete) = (snapshot.Backend.Content, WithEveryElement(snapshot.Backend.Content));
        long logged = JournalBytes(directory), pages = SavedBytes(ours), completePages = SavedBytes(complete);

        // The same content again, this time through the journal, as one insert.
        await store.ImportAsync("empty", new MemoryStream("<empty/>"u8.ToArray()));
        long before = JournalBytes(directory);
        await store.RunAsync(async tx => await (await tx.OpenAsync("empty")).UpdateAsync("insert node doc('doc')/* into /*"));
        long fullLog = JournalBytes(directory) - before;

        Console.WriteLine($"\n{Path.GetFileName(file)}, {new FileInfo(file).Length:N0} bytes\n\n| Measure | ActorXml | Baseline | Saved |\n|---|---|---|---|");
        Row("Records", ours.Nodes.Count, complete.Nodes.Count);
        Row("Bytes of node pages, in memory", PageBytes(ours.Nodes), PageBytes(complete.Nodes));
        Row("Bytes of all pages, in memory", DocumentDirectory.TreesOf(ours).Sum(PageBytes), DocumentDirectory.TreesOf(complete).Sum(PageBytes));
        Row("Bytes of all pages, compressed on disk", pages, completePages);
        Row("Bytes of journal for the import", logged, fullLog);
        Row("Bytes of pages and journal", pages + logged, completePages + fullLog);
        Row("The same, if the baseline journals its compressed pages instead", pages + logged, 2 * completePages);
    }

    private static void Row(string measure, long ours, long baseline) => Console.WriteLine($"| {measure} | {ours:N0} | {baseline:N0} | {100 - (100.0 * ours / baseline):F1}% |");

    /// <summary>Härder's complete storage. An element's record is the smallest that the format has: its label and its path class.</summary>
    private static DocumentVersion WithEveryElement(DocumentVersion version)
    {
        var (leaves, payload) = (new LeafBuilder(), new ByteWriter());
        for (var walker = new NodeWalker(version); walker.Read();)
        {
            NodeRecord.Start(payload, walker.Path, walker.Spelling);
            payload.Raw(walker.Utf8Value);
            leaves.Add(walker.LabelBytes, payload.Written);
        }

        return version with { Nodes = PageTree.Of(leaves.Finish()) };
    }

    private static long PageBytes(PageTree tree) => tree.Leaves().Sum(leaf => (long)((Leaf)leaf.Page).Bytes.Length);

    private static long SavedBytes(DocumentVersion version) => DocumentCopy.SegmentsOf(version).Sum(segment => (long)segment.Length);

    private static long JournalBytes(string directory)
    {
        using var journal = new SqliteFile(Path.Combine(directory, "journal.db"), create: false);
        return journal.Run("SELECT sum(length(message)) FROM actorxml_journal") is [long bytes] ? bytes : throw new InvalidOperationException("The journal is empty.");
    }
}
