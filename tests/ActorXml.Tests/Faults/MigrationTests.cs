namespace ActorXml.Tests.Faults;

public sealed class MigrationTests
{
    private const string AllPages = "SELECT document || ' ' || segment || ' ' || hex(bytes) FROM segments UNION ALL SELECT hex(bytes) FROM manifest ORDER BY 1";

    [Fact]
    public async Task A_store_in_format_1_gains_its_indexes_once()
    {
        using var copy = StoreFiles.Copy(StoreFiles.Fixture);
        await ExpectWholeAsync(copy.Path);
        var migrated = StoreFiles.Sql(copy.Path, StoreFiles.PagesFile, AllPages);

        await ExpectWholeAsync(copy.Path);

        Assert.Equal("ActorXml store format 2\n", File.ReadAllText(copy["format"]));
        Assert.Equal(migrated, StoreFiles.Sql(copy.Path, StoreFiles.PagesFile, AllPages));
    }

    /// <summary>The writes are one SQL transaction, so a kill leaves what a failure of the next write does.</summary>
    [Fact]
    public async Task A_migration_that_stops_at_any_write_has_changed_no_page_and_starts_again()
    {
        using var copy = StoreFiles.Copy(StoreFiles.Fixture);
        var before = StoreFiles.Sql(copy.Path, StoreFiles.PagesFile, AllPages);
        StoreFiles.Sql(copy.Path, StoreFiles.PagesFile, "CREATE TABLE writes (allowed)");
        StoreFiles.Sql(copy.Path, StoreFiles.PagesFile, "INSERT INTO writes VALUES (0)");
        foreach (var (index, write) in ((string[])["INSERT ON segments", "DELETE ON segments", "UPDATE ON manifest"]).Index())
        {
            StoreFiles.Sql(copy.Path, StoreFiles.PagesFile, $"""
                CREATE TRIGGER stop{index} BEFORE {write} WHEN (SELECT allowed FROM writes) >= 0 BEGIN
                    SELECT RAISE(ABORT, 'stopped') FROM writes WHERE allowed = 0;
                    UPDATE writes SET allowed = allowed - 1;
                END
                """);
        }

        int allowed = 0;
        for (; await StopsAsync(copy.Path, allowed); allowed++)
            Assert.Equal(before, StoreFiles.Sql(copy.Path, StoreFiles.PagesFile, AllPages));

        Assert.InRange(allowed, 5, 1000);
        StoreFiles.Sql(copy.Path, StoreFiles.PagesFile, "UPDATE writes SET allowed = -1");
        await ExpectWholeAsync(copy.Path);
    }

    private static async Task<bool> StopsAsync(string folder, int allowedWrites)
    {
        string manifest = (string)StoreFiles.Sql(folder, StoreFiles.PagesFile, "SELECT hex(bytes) FROM manifest")[0];
        StoreFiles.Sql(folder, StoreFiles.PagesFile, "UPDATE writes SET allowed = $1", allowedWrites);
        var failure = await Record.ExceptionAsync(async () => await (await StoreFiles.OpenAsync(folder)).DisposeAsync());
        bool stopped = manifest == (string)StoreFiles.Sql(folder, StoreFiles.PagesFile, "SELECT hex(bytes) FROM manifest")[0];
        Assert.True(!stopped || (failure is ActorXmlException && failure.Message.Contains("stopped")), $"{failure}");
        return stopped;
    }

    private static async Task ExpectWholeAsync(string folder)
    {
        await using var store = await StoreFiles.OpenAsync(folder);
        Assert.Equal(FormatTests.Documents, await StoreFiles.ExportAllAsync(store));
        Assert.Empty(await store.CheckAsync());
        Assert.Contains("index: row equal to the number 81; 1 found", await store.ExplainAsync("rows", XmlExpression.Of("//row[. = 81]").WithXPathFirst()));
    }
}
