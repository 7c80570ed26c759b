using System.Collections.Immutable;
using ActorXml.Tests.Faults;

namespace ActorXml.Tests.PowerCuts;

/// <summary>Seeded commits of every kind. The seed chooses their order and sizes, and threads choose where the checkpoints fall among them.</summary>
internal sealed class Workload(int seed)
{
    private const string Ledger = "ledger", Mirror = "mirror", Bulk = "bulk", Renamed = "renamed";

    private static readonly string[] Writers = ["ann", "bob", "cat", "dan"];
    private static readonly string Lists = $"<lists>{string.Concat(Writers.Select(writer => $"<{writer} by='none'><start/></{writer}>"))}</lists>";

    private readonly Random _random = new(seed);
    private int _checkpoints;

    public static XmlStoreOptions Options { get; } = new() { CheckpointBytes = 1500, HistoryVersions = StoreModel.KeptVersions };

    /// <summary>Creates a store, works in it, closes it, and does so once more.</summary>
    public async Task<Run> OnNewStoreAsync()
    {
        using var recorder = new Recorder(FolderImage.Empty);
        var states = await OpenAndWorkAsync(recorder, [StoreModel.Empty], SetUpAsync, MixAsync);
        states = await OpenAndWorkAsync(recorder, states, MixAsync);
        var run = new Run([], recorder.Finish(), states);

        Assert.True(_checkpoints > 2, "No checkpoint ran but those of closing.");
        Assert.True(Number(StoreFiles.JournalFile, "SELECT min(sequence_number) FROM actorxml_journal") > 1, "The journal was never trimmed.");
        Assert.True(Number(StoreFiles.JournalFile, "SELECT max(sequence_number) FROM actorxml_journal") < states[^1].Commit, "No commits shared a write.");
        Assert.True(Number(StoreFiles.PagesFile, "SELECT sum(count) FROM entries WHERE document = 1 AND stream = 1") < states[^1].Documents[Ledger].Count, "The history was never trimmed.");
        return run;

        long Number(string file, string sql) => (long)StoreFiles.Sql(recorder.Folder, file, sql).Single();
    }

    /// <summary>Upgrades a copy of the kept store in format 1, and commits to it.</summary>
    public async Task<Run> OnFormat1Async()
    {
        var fixture = FolderImage.Read(StoreFiles.Fixture);
        var model = await ReadFixtureAsync();
        using var recorder = new Recorder(fixture);
        var states = await OpenAndWorkAsync(recorder, [model], client => client.CommitAsync(Client.Import(Bulk, BulkXml()), Client.Drop("count")));
        var run = new Run([.. fixture.AsEvents(), new Promised(model.Commit)], recorder.Finish(), states);

        var whileOpening = run.Events.TakeWhile(happened => happened is not Promised).ToList();
        Assert.Contains(whileOpening, happened => happened is Created { File: Recorder.FormatFile });
        Assert.Contains(whileOpening, happened => happened is Written { File: StoreFiles.PagesFile });
        return run;
    }

    /// <summary>What a recovered store must be able to do: undo the steps that are open, commit, and write a checkpoint as it closes.</summary>
    public static async Task GoOnAsync(Client client)
    {
        if (!client.Model.StepsOf(Client.Score, "ann").IsEmpty)
        {
            await client.StepAsync("cat");
            await client.AbortWorkAsync("ann");
        }

        await client.CommitAsync(client.Model.Documents.ContainsKey(Ledger) ? Client.Append(Ledger, "dan") : Client.Import(Ledger, Lists));
        await client.Model.ExpectInAsync(client.Store);
    }

    /// <summary>The history and the open work are taken from an upgrade that nothing disturbs.</summary>
    private static async Task<StoreModel> ReadFixtureAsync()
    {
        using var copy = StoreFiles.Copy(StoreFiles.Fixture);
        await using var store = await XmlStore.OpenAsync(copy.Path, Options);
        Assert.Equal(FormatTests.Documents, await StoreFiles.ExportAllAsync(store));
        return await StoreModel.ReadAsync(store, [("scene", "composer"), ("scene", "foley"), ("scene", "mixer")]);
    }

    private static async Task SetUpAsync(Client client)
    {
        await client.CommitAsync(Client.Import(Ledger, Lists), Client.Import(Mirror, Lists), Client.Import(Client.Score, Lists));
        await client.StepAsync("ann");
    }

    private async Task<ImmutableList<StoreModel>> OpenAndWorkAsync(Recorder recorder, ImmutableList<StoreModel> states, params Func<Client, Task>[] phases)
    {
        await using var store = await XmlStore.OpenAsync(recorder.Folder, Options);
        recorder.Add(new Promised(states[^1].Commit));
        store.Engine.Events.CheckpointEnded += _ => Interlocked.Increment(ref _checkpoints);
        var client = new Client(store, recorder, states);
        foreach (var phase in phases)
            await phase(client).WaitAsync(TestStore.Patience);
        await client.Model.ExpectInAsync(store);
        return client.States;
    }

    /// <summary>Shuffles some strands of work into each other. Each keeps its own order.</summary>
    private async Task MixAsync(Client client)
    {
        List<Queue<Func<Task>>> strands =
        [
            // An edit just before a replacement or a drop makes recovery read pages that are about to be deleted.
            new([
                () => TogetherAsync(client, Client.Import(Bulk, BulkXml())),
                () => client.CommitAsync(Client.Append(Bulk, "ann")),
                () => client.CommitAsync(Client.Import(Bulk, BulkXml())),
                () => client.CommitAsync(Client.Append(Bulk, "bob")),
                () => client.RenameAsync(Bulk, Renamed),
                () => client.SaveAsync(Renamed, "cat"),
                () => TogetherAsync(client, Client.Drop(Renamed))]),
            new([() => client.CommitAsync(Client.SetAttribute(Ledger, "ann"), Client.Append(Mirror, "bob")), () => MoveWriteAheadFile(client)]),
            new([() => client.RollBackAsync(Client.Append(Ledger, "cat"), Client.Import("never", BulkXml()), Client.Drop(Mirror))]),
            new([() => client.StepAsync("ann"), () => client.UndoLastStepAsync("ann")]),
            new([() => client.StepAsync("bob"), () => _random.Next(2) == 0 ? client.CommitWorkAsync("bob") : client.AbortWorkAsync("bob")]),
        ];
        while (strands.Count > 0)
        {
            await strands[_random.Next(strands.Count)].Dequeue()();
            strands.RemoveAll(strand => strand.Count == 0);
        }
    }

    /// <summary>Every writer changes the ledger and one other document.</summary>
    private Task TogetherAsync(Client client, Part special)
    {
        string chosen = Writers[_random.Next(Writers.Length)];
        return client.CommitTogetherAsync(Ledger, Writers.Select(writer => (Part[])[Client.Append(Ledger, writer), writer == chosen ? special : Client.SetAttribute(Mirror, writer)]));
    }

    /// <summary>What SQLite does by itself every thousand pages. The commits that follow overwrite old ones in the write-ahead file.</summary>
    private static Task MoveWriteAheadFile(Client client)
    {
        StoreFiles.Sql(client.Store.Engine.Storage.Folder.Path, StoreFiles.JournalFile, "PRAGMA wal_checkpoint(PASSIVE)");
        return Task.CompletedTask;
    }

    private string BulkXml() => Lists.Replace("</lists>", $"{string.Concat(Enumerable.Range(0, _random.Next(1, 200)).Select(_ => $"<item>{_random.NextInt64():x}</item>"))}</lists>");
}
