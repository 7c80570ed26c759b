using Npgsql;

namespace ActorXml.Cluster.Tests;

[Collection(nameof(Postgres))]
public sealed class FormatTests(Postgres postgres)
{
    private static readonly string Rows =
        $"<rows xmlns=\"urn:rows\">{string.Concat(Enumerable.Range(0, 100).Select(row => $"<row id=\"r{row}\"><square>{(row == 7 ? "seven" : row * row)}</square></row>"))}</rows>";

    [PostgresFact]
    public async Task The_kept_database_in_format_1_opens_whole_gains_its_indexes_and_shuts_out_older_nodes()
    {
        string database = await postgres.NewDatabaseAsync();
        await Postgres.QueryAsync(database, await File.ReadAllTextAsync(Path.Join(AppContext.BaseDirectory, "Fixtures", "format-1.sql")));
        for (int start = 0; start < 2; start++)
        {
            await using var node = await TestNode.StartAsync(database);
            await node.ReadyAsync();
            Assert.Equal(["late", "note", "rows"], await node.Store.ListAsync());
            Assert.Equal(Rows, await node.Store.GetAsync("rows"));
            Assert.Equal("<?xml version='1.0'?>\r\n<note  lang = 'de'>Zo&#235;<first/></note>", await node.Store.GetAsync("note"));
            Assert.Equal($"<late n=\"{start + 1}\"/>", await node.Store.GetAsync("late"));
            Assert.Equal(2, await node.Store.ReadHistoryAsync("rows").CountAsync());
            Assert.Contains("index: */square equal to the number 81; 1 found", await node.Store.ExplainAsync("rows", XmlExpression.Of("//*[r:square = 81]").WithXPathFirst().WithNamespace("r", "urn:rows")));
            Assert.Empty(await node.Store.CheckAsync());
            await node.Store.RunAsync(async tx => await (await tx.OpenAsync("late")).UpdateAsync("replace value of node /late[@n > 0]/@n with 2"));
        }

        var refusal = await Assert.ThrowsAsync<PostgresException>(() => Postgres.QueryAsync(database, "SELECT actorxml.take_over(0)"));
        Assert.Equal(PostgresErrorCodes.UndefinedFunction, refusal.SqlState);
    }
}
