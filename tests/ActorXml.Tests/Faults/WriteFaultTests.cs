using ActorXml.Journal;
using Akka.Actor;
using Akka.Serialization;

namespace ActorXml.Tests.Faults;

/// <summary>Each test fails one kind of write, lifts the fault, and ends by showing that the store works and has what it acknowledged.</summary>
public sealed class WriteFaultTests
{
    private const string Start = "<r>0</r>";

    [Fact]
    public async Task A_failed_journal_write_is_not_acknowledged_and_aborts_running_transactions()
    {
        await using var test = await TestStore.OpenAsync(Start);
        await test.ImportAsync("<other/>", "other");
        await AppendAsync(test, "1");
        await using var bystander = await test.Store.BeginAsync();
        await bystander.DropAsync("other");
        using (StoreFiles.Fail(test.Folder.Path, StoreFiles.JournalFile, "INSERT ON actorxml_journal"))
        {
            for (int attempt = 0; attempt < 3; attempt++)
                Assert.Contains("the disk is full", (await Assert.ThrowsAsync<CommitUnknownException>(() => AppendAsync(test, "lost"))).Message);
            Assert.Equal("<r>01</r>", await test.ExportAsync());
        }

        Assert.Equal(AbortReason.Unavailable, (await Assert.ThrowsAsync<TransactionAbortedException>(() => bystander.CommitAsync())).Reason);
        await WorksAsync(test, "01");
        Assert.Equal(["doc", "other"], await test.Store.ListAsync());
    }

    [Fact]
    public async Task Writers_that_meet_passing_faults_are_told_the_truth()
    {
        await using var test = await TestStore.OpenAsync("<r>,</r>", new() { CheckpointBytes = 2000 });
        StoreFiles.Sql(test.Folder.Path, StoreFiles.JournalFile, "CREATE TRIGGER fault BEFORE INSERT ON actorxml_journal WHEN length(NEW.message) % 5 = 0 BEGIN SELECT RAISE(ABORT, 'fault'); END");
        var outcomes = await Task.WhenAll(Enumerable.Range(0, 8).Select(async writer =>
        {
            var own = new List<(string Token, Exception? Failure)>();
            for (int edit = 0; edit < 12; edit++)
                own.Add(($"{writer}.{edit}{new string('x', edit)}", await Record.ExceptionAsync(() => AppendAsync(test, $"{writer}.{edit}{new string('x', edit)},"))));
            return own;
        }));
        StoreFiles.Sql(test.Folder.Path, StoreFiles.JournalFile, "DROP TRIGGER fault");

        await test.ReopenAsync();
        var failed = outcomes.SelectMany(own => own).ToLookup(outcome => outcome.Failure is not null);
        Assert.NotEmpty(failed[true]);
        Assert.All(failed[true], outcome => Assert.True(outcome.Failure is CommitUnknownException or TransactionAbortedException, $"{outcome.Failure}"));
        Assert.Equal(failed[false].Select(outcome => outcome.Token).Order(), (await test.ExportAsync()).Split(',')[1..^1].Order());
    }

    [Fact]
    public async Task A_rejected_event_leaves_no_gap_in_the_journal()
    {
        await using var test = await TestStore.OpenAsync(Start);
        await RejectAsync(test, () => AppendAsync(test, "lost"));
        await WorksAsync(test, "0");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_write_that_was_reported_unknown_and_landed_is_there_once(bool isImport)
    {
        await using var test = await TestStore.OpenAsync(Start);
        Land(test, await RejectAsync(test, () => isImport ? test.ImportAsync("<r>0late</r>") : AppendAsync(test, "late")));
        Assert.Equal("0late", await ReadAsync(test));
        await WorksAsync(test, "0late");
    }

    [Fact]
    public async Task A_write_that_lands_even_after_recovery_fences_the_next_instead_of_being_overwritten()
    {
        await using var test = await TestStore.OpenAsync(Start);
        byte[] late = await RejectAsync(test, () => AppendAsync(test, "late"));
        Assert.Equal("0", await ReadAsync(test));
        Land(test, late);
        await Assert.ThrowsAsync<CommitUnknownException>(() => AppendAsync(test, "fenced"));
        await WorksAsync(test, "0late");
    }

    [Fact]
    public async Task A_write_that_outlasts_its_timeout_is_unknown_until_the_next_transaction_settles_it()
    {
        await using var test = await OpenImpatientAsync();
        using (StoreFiles.Stall(test.Folder.Path, StoreFiles.JournalFile))
            await Assert.ThrowsAsync<CommitUnknownException>(() => AppendAsync(test, "late"));
        string settled = await ReadAsync(test);
        Assert.Contains(settled, new[] { "0", "0late" });
        await WorksAsync(test, settled);
    }

    [Theory]
    [InlineData("INSERT ON segments")]
    [InlineData("DELETE ON segments")]
    [InlineData("UPDATE ON manifest")]
    public async Task A_failed_checkpoint_loses_nothing(string statement)
    {
        await using var test = await TestStore.OpenAsync(Start);
        await test.Store.DisposeAsync();
        await using var store = await XmlStore.OpenAsync(test.Folder.Path, new() { CheckpointBytes = 1 });
        var ended = new TaskCompletionSource<Exception?>(TaskCreationOptions.RunContinuationsAsynchronously);
        store.Engine.Events.CheckpointEnded += failure => ended.TrySetResult(failure);
        using (StoreFiles.Fail(test.Folder.Path, StoreFiles.PagesFile, statement))
        {
            await AppendAsync(store, "1");
            Assert.Contains("the disk is full", (await ended.Task.WaitAsync(TestStore.Patience))?.Message);
            await AppendAsync(store, "2");
        }

        await AppendAsync(store, "3");
        await store.DisposeAsync();
        await test.ReopenAsync();
        await WorksAsync(test, "0123");
    }

    [Theory]
    [InlineData(StoreFiles.PagesFile, "UPDATE ON manifest")]
    [InlineData(StoreFiles.JournalFile, "UPDATE ON actorxml_journal")]
    [InlineData(StoreFiles.JournalFile, "DELETE ON actorxml_journal")]
    public async Task A_close_whose_checkpoint_or_trim_fails_loses_nothing(string file, string statement)
    {
        await using var test = await TestStore.OpenAsync(Start);
        await AppendAsync(test, "1");
        using (StoreFiles.Fail(test.Folder.Path, file, statement))
        {
            await test.ReopenAsync();
            await AppendAsync(test, "2");
            await test.ReopenAsync();
        }

        await WorksAsync(test, "012");
    }

    [Theory]
    [InlineData(StoreFiles.PagesFile, "INSERT ON segments")]
    [InlineData(StoreFiles.JournalFile, "INSERT ON actorxml_journal")]
    public async Task A_failed_import_keeps_the_old_document_and_leaves_no_pages(string file, string statement)
    {
        await using var test = await TestStore.OpenAsync(Start);
        using (StoreFiles.Fail(test.Folder.Path, file, statement))
            Assert.Contains("the disk is full", (await Assert.ThrowsAnyAsync<ActorXmlException>(() => test.ImportAsync("<r>new</r>"))).Message);
        await WorksAsync(test, "0");
        Assert.Single(StoreFiles.Sql(test.Folder.Path, StoreFiles.PagesFile, "SELECT DISTINCT document FROM segments"));
    }

    /// <summary>Long enough for the writes that must succeed on a busy machine, and short enough to wait for.</summary>
    private static async Task<TestStore> OpenImpatientAsync()
    {
        await (await TestStore.OpenAsync(Start)).DisposeAsync();
        return await TestStore.OpenAsync(Start, new() { JournalTimeout = TimeSpan.FromSeconds(4) });
    }

    /// <summary>Has the journal reject a commit's event, and gives the event.</summary>
    private static async Task<byte[]> RejectAsync(TestStore test, Func<Task> commit)
    {
        var system = (ExtendedActorSystem)((ActorRefWithCell)(await test.Store.Engine.EpochAsync()).Log.Actor).Underlying.System;
        var (usual, refusing) = (system.Serialization.FindSerializerForType(typeof(LogEvent)), new RefusingSerializer(system));
        system.Serialization.AddSerializationMap(typeof(LogEvent), refusing);
        Assert.Contains("refused", (await Assert.ThrowsAsync<CommitUnknownException>(commit)).Message);
        system.Serialization.AddSerializationMap(typeof(LogEvent), usual);
        return refusing.Refused.Bytes;
    }

    /// <summary>Writes an event as the journal would have, behind the store's back.</summary>
    private static void Land(TestStore test, byte[] logged) => StoreFiles.Sql(test.Folder.Path, StoreFiles.JournalFile, """
        INSERT INTO actorxml_journal
        SELECT NULL, created, 0, persistence_id, sequence_number + 1, $1, manifest, identifier, writer_uuid FROM actorxml_journal ORDER BY ordering DESC LIMIT 1
        """, logged);

    private static Task<string> ReadAsync(TestStore test) => test.Store.RunAsync(async tx => await (await tx.OpenAsync("doc")).EvaluateAsync("/r"));

    private static Task AppendAsync(TestStore test, string text) => AppendAsync(test.Store, text);

    private static Task AppendAsync(XmlStore store, string text) => store.RunAsync(async tx =>
    {
        var root = await (await tx.OpenAsync("doc")).ChildAsync(0);
        await root.SetTextAsync(await root.GetTextAsync() + text);
    });

    private static async Task WorksAsync(TestStore test, string text)
    {
        await AppendAsync(test, "+");
        Assert.Empty(await test.Store.CheckAsync());
        await test.ReopenAsync();
        Assert.Equal($"<r>{text}+</r>", await test.ExportAsync());
        Assert.Empty(await test.Store.CheckAsync());
    }

    private sealed class RefusingSerializer(ExtendedActorSystem system) : Serializer(system)
    {
        public override int Identifier => 4711;

        public override bool IncludeManifest => false;

        public LogEvent Refused { get; private set; }

        public override byte[] ToBinary(object obj)
        {
            Refused = (LogEvent)obj;
            throw new InvalidOperationException("refused");
        }

        public override object FromBinary(byte[] bytes, Type type) => throw new InvalidOperationException("refused");
    }
}
