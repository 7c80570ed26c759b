using ActorXml.Core.Documents;
using ActorXml.Core.History;
using ActorXml.Core.Transactions;

namespace ActorXml.Journal;

/// <summary>Reads what is on disk afresh, past every cache, and gathers the faults. Checkpoints go on while it reads the pages.</summary>
/// <param name="pages">The page database.</param>
/// <param name="checkpointing">Keeps checkpoints out.</param>
/// <param name="pins">The engine's pins.</param>
/// <param name="cancellationToken">Is looked at between the parts.</param>
internal sealed class StoreCheck(PageDatabase pages, Lock checkpointing, Pins pins, CancellationToken cancellationToken)
{
    private const long CacheBytes = 8 << 20;

    private readonly MemoryBudget _memory = new(CacheBytes);

    public List<string> Faults { get; } = [];

    public void CheckFiles(Action checkJournal, Histories histories)
    {
        lock (checkpointing)
        {
            Attempt("pages.db", pages.CheckStructure);
            Attempt("pages.db", () => pages.ReadManifest());
            Attempt("pages.db", () => _ = histories.DeparturesAfter(0).Count());
            Attempt("journal.db", checkJournal);
        }
    }

    public void CheckDocument(StoredDocument document, SavedDocument saved, HistoryLog history) => Attempt(saved.Name, () =>
    {
        // This comes first, since it upgrades a document that is still in format 1.
        var content = document.Content;
        using var pin = pins.Add();
        pin.Follow(saved.Name);
        DocumentVersion onDisk;
        bool isSame;
        lock (checkpointing)
        {
            onDisk = new SavedDocument(pages, _memory, saved.Name, saved.Id, saved.Directory).Read();
            isSame = document.Cell.IsSaved;
        }

        DocumentChecker.Check(onDisk);
        if (!isSame)
            DocumentChecker.Check(content);
        lock (checkpointing)
        {
            CheckHistory(saved.Name, document, history);
            WorkLog.Replay(saved.Name, document, saved.Work, XmlLimits.Default);
        }
    });

    private static void CheckHistory(string name, StoredDocument document, HistoryLog history)
    {
        long? version = null;
        foreach (var entry in history.Entries.After(0).Select(HistoryEntry.Decode))
            version = entry.Previous == (version ?? entry.Previous) ? entry.Version : -1;
        if (!(version >= document.Version))
            throw new StoreDamagedException($"a part of the history of '{name}' is missing");
        _ = history.Marks;
        foreach (var (import, _) in history.Replaced.All().Where(kept => kept.Bytes is not null))
            DocumentChecker.Check(history.Replaced.Read(import)!);
    }

    private void Attempt(string part, Action check)
    {
        cancellationToken.ThrowIfCancellationRequested();
        try
        {
            check();
        }
        catch (StoreDamagedException damage)
        {
            Faults.Add($"{part}: {damage.Fault}");
        }
    }
}
