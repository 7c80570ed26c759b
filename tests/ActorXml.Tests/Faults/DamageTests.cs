using Xunit.Abstractions;
using static ActorXml.Tests.Faults.StoreFiles;

namespace ActorXml.Tests.Faults;

public sealed class DamageTests(ITestOutputHelper output)
{
    private const string LastEvent = "(SELECT max(sequence_number) FROM actorxml_journal)";

    [Theory]
    [InlineData(JournalFile, $"DELETE FROM actorxml_journal WHERE sequence_number = {LastEvent}", "the newest event is missing")]
    [InlineData(JournalFile, $"DELETE FROM actorxml_journal WHERE sequence_number = {LastEvent} - 2", "journal event 20 is missing")]
    [InlineData(JournalFile, "DELETE FROM actorxml_journal WHERE sequence_number = 10", "journal event 10 is missing")]
    [InlineData(JournalFile, $"UPDATE actorxml_journal SET deleted = 1 WHERE sequence_number = {LastEvent}", "event 22")]
    [InlineData(JournalFile, "UPDATE actorxml_journal SET message = (SELECT message FROM actorxml_journal WHERE sequence_number = 10) WHERE sequence_number = 11", "journal event 11")]
    [InlineData(JournalFile, "DELETE FROM actorxml_journal", "missing")]
    [InlineData(JournalFile, "DROP TABLE actorxml_journal", "no such table")]
    [InlineData(JournalFile, "PRAGMA user_version = 7", "do not belong together")]
    [InlineData(PagesFile, "DELETE FROM manifest", "manifest is missing")]
    [InlineData(PagesFile, "DELETE FROM segments WHERE document = 2 AND segment = 1", "page segment 1 of 'rows' is missing")]
    [InlineData(PagesFile, "DELETE FROM segments WHERE document = 6", "of 'späť' is missing")]
    [InlineData(PagesFile, "UPDATE segments SET bytes = (SELECT bytes FROM segments WHERE document = 2 AND segment = 1) WHERE document = 6 AND segment = 1", "holds another segment's data")]
    public async Task A_missing_or_misplaced_row_is_named(string file, string sql, string fault)
    {
        using var copy = Copy(Fixture);
        Sql(copy.Path, file, sql);
        Assert.Contains(fault, await FaultOfAsync(copy.Path));
    }

    [Theory]
    [InlineData(JournalFile, "actorxml_journal", "message", "sequence_number = 12", "journal event 12 fails its checksum")]
    [InlineData(PagesFile, "manifest", "bytes", "1", "manifest fails its checksum")]
    [InlineData(PagesFile, "segments", "bytes", "document = 6 AND segment = 1", "page segment 1 of 'späť' fails its checksum")]
    public async Task A_flipped_bit_is_named(string file, string table, string column, string row, string fault)
    {
        using var copy = Copy(Fixture);
        byte[] bytes = (byte[])Sql(copy.Path, file, $"SELECT {column} FROM {table} WHERE {row}").Single();
        bytes[bytes.Length / 2] ^= 4;
        Sql(copy.Path, file, $"UPDATE {table} SET {column} = $1 WHERE {row}", bytes);
        Assert.Contains(fault, await FaultOfAsync(copy.Path));
    }

    [Theory]
    [InlineData(JournalFile)]
    [InlineData(PagesFile)]
    public async Task A_missing_cut_or_zeroed_file_is_named(string file)
    {
        byte[] whole = File.ReadAllBytes(Path.Join(Fixture, file));
        foreach (byte[]? left in new[] { null, [], whole[..50], whole[..4096], whole[..(whole.Length / 2)], whole[..^4096], new byte[whole.Length] })
        {
            using var copy = Copy(Fixture);
            File.Delete(copy[file]);
            if (left is not null)
                File.WriteAllBytes(copy[file], left);
            Assert.Contains(file, await FaultOfAsync(copy.Path));
        }
    }

    [Theory]
    [InlineData(JournalFile)]
    [InlineData(PagesFile)]
    public async Task A_file_from_an_older_copy_is_noticed(string file)
    {
        using var copy = Copy(Fixture);
        await using (var store = await XmlStore.OpenAsync(copy.Path))
            await store.ImportAsync("newer", TestStore.Bytes("<a/>"));
        File.Copy(Path.Join(Fixture, file), copy[file], overwrite: true);
        Assert.Contains("missing", await FaultOfAsync(copy.Path));
    }

    [Theory]
    [InlineData(JournalFile)]
    [InlineData(PagesFile)]
    public async Task A_store_without_its_format_file_and_a_database_is_not_taken_for_a_new_one(string file)
    {
        using var copy = Copy(Fixture);
        File.Delete(copy["format"]);
        File.Delete(copy[file]);
        Assert.Contains(file, await FaultOfAsync(copy.Path));
    }

    [Fact]
    public async Task Damage_to_one_document_leaves_the_others_usable_and_replacing_it_heals_the_store()
    {
        using var copy = await CheckpointedAsync();
        Sql(copy.Path, PagesFile, "DELETE FROM segments WHERE document = 2");
        await using var store = await XmlStore.OpenAsync(copy.Path);

        Assert.StartsWith("rows: ", Assert.Single(await store.CheckAsync()));
        await Assert.ThrowsAsync<StoreDamagedException>(() => store.RunAsync(async tx => await (await tx.OpenAsync("rows")).UpdateAsync("delete node //row")));
        await Assert.ThrowsAsync<StoreDamagedException>(() => store.BackupAsync(copy["backup"]));
        Assert.False(Directory.Exists(copy["backup"]));
        await store.RunAsync(async tx => await (await tx.OpenAsync("book")).UpdateAsync("delete node //line"));

        await store.ImportAsync("rows", TestStore.Bytes("<rows/>"), new() { Replace = true });
        Assert.Empty(await store.CheckAsync());
    }

    [Theory]
    [InlineData(false, 300)]
    [InlineData(true, 15)]
    public async Task A_random_flip_is_reported_or_harmless(bool withEvents, int rounds)
    {
        using var sound = withEvents ? Copy(Fixture) : await CheckpointedAsync();
        int reported = 0;
        for (int seed = 0; seed < Rounds.Of(rounds); seed++)
        {
            var random = new Random(seed);
            using var copy = Copy(sound.Path);
            string file = random.Next(4) < (withEvents ? 3 : 1) ? JournalFile : PagesFile;
            byte[] bytes = File.ReadAllBytes(copy[file]);

            // Most of a small database is unused and zero, so the flip goes near a byte that is not.
            int at = Math.Max(0, random.GetItems(Enumerable.Range(0, bytes.Length).Where(offset => bytes[offset] != 0).ToArray(), 1)[0] - random.Next(3));
            bytes[at] ^= (byte)(1 << random.Next(8));
            File.WriteAllBytes(copy[file], bytes);
            var failure = await Record.ExceptionAsync(async () => reported += await FaultOfAsync(copy.Path).WaitAsync(TestStore.Patience) is null ? 0 : 1);
            Assert.True(failure is null, $"Seed {seed}, byte {at} of {file}: {failure}");
        }

        output.WriteLine($"{reported} of {Rounds.Of(rounds)} flips were reported, and the others changed no document.");
        Assert.NotEqual(0, reported);
    }

    private static async Task<TempFolder> CheckpointedAsync()
    {
        var copy = Copy(Fixture);
        await (await XmlStore.OpenAsync(copy.Path)).DisposeAsync();
        return copy;
    }

    /// <summary>What opening or checking reports, or null. Whatever can be exported must be right, and a passed check promises all of it.</summary>
    private static async Task<string?> FaultOfAsync(string directory)
    {
        IReadOnlyList<string>? faults = null;
        try
        {
            await using var store = await OpenAsync(directory);
            faults = await store.CheckAsync();
            Assert.Equal(FormatTests.Documents, await ExportAllAsync(store));
            return faults is [var first, ..] ? first : null;
        }
        catch (ActorXmlException failure) when (faults is not [])
        {
            return faults?[0] ?? failure.Message;
        }
    }
}
