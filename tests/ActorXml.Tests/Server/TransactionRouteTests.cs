using Microsoft.Data.Sqlite;
using Microsoft.Extensions.Time.Testing;

namespace ActorXml.Tests.Server;

public sealed class TransactionRouteTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private readonly TestServer _server = shared.Server;

    [Fact]
    public async Task Work_under_the_prefix_shows_only_there_until_the_commit()
    {
        await _server.PutAsync("kept", "<r/>");
        await _server.PutAsync("gone", "<r/>");
        string transaction = await _server.BeginAsync();
        Assert.Matches("^/xml/transactions/[0-9a-f]{32}$", transaction);

        (await _server.SendAsync($"PUT {transaction}/documents/made", "<made/>")).Expect(201);
        (await _server.SendAsync($"DELETE {transaction}/documents/gone")).Expect(204);
        (await _server.SendAsync($"POST {transaction}/documents/kept/update", "insert node <a/> into /r")).Expect(200);
        (await _server.SendAsync($"PATCH {transaction}/documents/kept", "<diff><add sel='r'><b/></add></diff>", "Content-Type: application/xml-patch+xml")).Expect(204);
        (await _server.SendAsync($"POST {transaction}/documents/kept/update", "not a statement")).Problem(400);
        (await _server.SendAsync($"GET {transaction}/documents/gone")).Problem(404);

        Assert.Equal("<r><a/><b/></r>", await _server.GetAsync($"{transaction}/documents/kept"));
        Assert.Equal("2\n", (await _server.SendAsync($"POST {transaction}/documents/kept/query", "count(/r/*)")).Body);
        Assert.Contains("\"made\"", await _server.GetAsync($"{transaction}/documents"));
        Assert.Equal("<r/>", await _server.GetAsync("documents/kept"));
        Assert.DoesNotContain("\"made\"", await _server.GetAsync("documents"));

        (await _server.SendAsync($"POST {transaction}/commit")).Expect(204);
        Assert.Equal(("<r><a/><b/></r>", "<made/>"), (await _server.GetAsync("documents/kept"), await _server.GetAsync("documents/made")));
        (await _server.SendAsync("GET documents/gone")).Problem(404);

        // Not 409, which would invite the caller to run it a second time.
        (await _server.SendAsync($"POST {transaction}/commit")).Problem(404);
    }

    [Fact]
    public async Task A_rollback_discards_the_work_and_frees_the_locks()
    {
        await _server.PutAsync("undone", "<r/>");
        string transaction = await _server.BeginAsync("?isolation=repeatableread");
        (await _server.SendAsync($"DELETE {transaction}/documents/undone")).Expect(204);

        (await _server.SendAsync($"DELETE {transaction}")).Expect(204);

        (await _server.SendAsync("DELETE documents/undone")).Expect(204);
        (await _server.SendAsync($"GET {transaction}/documents")).Problem(404);
        (await _server.SendAsync("POST transactions?isolation=7")).Problem(400);
    }

    [Fact]
    public async Task The_victim_of_a_deadlock_gets_409_and_the_other_commits()
    {
        await _server.PutAsync("both", "<r n='0'/>");
        string[] transactions = [await _server.BeginAsync(), await _server.BeginAsync()];
        foreach (string transaction in transactions)
            (await _server.SendAsync($"POST {transaction}/documents/both/query", "string(/r/@n)")).Expect(200);

        var answers = await Task.WhenAll(transactions.Select(transaction => _server.SendAsync($"POST {transaction}/documents/both/update", "replace value of node /r/@n with 1")));

        int victim = Array.FindIndex(answers, answer => answer.Status != 200);
        answers[victim].Problem(409);
        Assert.Equal("Deadlock", answers[victim].Json.GetProperty("reason").GetString());
        (await _server.SendAsync($"POST {transactions[victim]}/commit")).Problem(409);
        (await _server.SendAsync($"DELETE {transactions[victim]}")).Expect(204);
        (await _server.SendAsync($"POST {transactions[1 - victim]}/commit")).Expect(204);
    }

    [Fact]
    public async Task An_idle_transaction_is_rolled_back_but_not_one_that_waits()
    {
        var time = new FakeTimeProvider();
        await using var server = await TestServer.StartAsync(shared.Test.Store, new() { IdleTimeout = TimeSpan.FromSeconds(10), MaxTransactions = 2 }, time);
        await server.PutAsync("idle", "<r n='0'/>");
        string idle = await server.BeginAsync(), waiting = await server.BeginAsync();
        var refused = await server.SendAsync("POST transactions");
        Assert.Contains("MaxTransactions", refused.Problem(429));
        Assert.NotNull(refused.Message.Headers.RetryAfter);

        time.Advance(TimeSpan.FromSeconds(9));
        (await server.SendAsync($"POST {idle}/documents/idle/update", "replace value of node /r/@n with 5")).Expect(200);
        var blocked = server.SendAsync($"POST {waiting}/documents/idle/update", "replace value of node /r/@n with /r/@n + 1");
        await shared.Test.WaitsAsync((await shared.Test.Store.ListTransactionsAsync()).Select(running => running.Name).MaxBy(name => (name.Length, name))!, blocked);
        time.Advance(TimeSpan.FromSeconds(9));
        (await server.SendAsync("POST transactions")).Problem(429);
        time.Advance(TimeSpan.FromSeconds(1));

        (await blocked).Expect(200);
        (await server.SendAsync($"POST {waiting}/commit")).Expect(204);
        Assert.Contains("Abandoned", (await server.SendAsync($"POST {idle}/commit")).Problem(409));
        Assert.Equal("<r n='1'/>", await server.GetAsync("documents/idle"));
        Assert.NotEqual(await server.BeginAsync(), await server.BeginAsync());
    }

    [Fact]
    public async Task Stopping_the_app_rolls_back_its_transactions()
    {
        await _server.PutAsync("stopped", "<r/>");
        await using (var other = await TestServer.StartAsync(shared.Test.Store))
        {
            string transaction = await other.BeginAsync();
            (await other.SendAsync($"DELETE {transaction}/documents/stopped")).Expect(204);
            (await _server.SendAsync($"POST {transaction}/commit")).Problem(404);
        }

        (await _server.SendAsync("DELETE documents/stopped").WaitAsync(TimeSpan.FromSeconds(50))).Expect(204);
    }

    [Fact]
    public async Task A_closed_store_is_unavailable()
    {
        await using var test = await TestStore.OpenAsync("<r/>");
        await using var server = await TestServer.StartAsync(test.Store);
        (await server.SendAsync("GET health")).Expect(200);
        string transaction = await server.BeginAsync();

        await test.Store.DisposeAsync();

        foreach (string line in (string[])["GET health", "GET documents", "DELETE documents/doc", "POST transactions", $"POST {transaction}/commit"])
            (await server.SendAsync(line)).Problem(503);
    }

    [Fact]
    public async Task A_commit_that_the_journal_does_not_confirm_gets_504()
    {
        await using var test = await TestStore.OpenAsync("<r/>");
        await using var server = await TestServer.StartAsync(test.Store);
        await using (var journal = new SqliteConnection(((Journal.JournalDatabase)test.Store.Engine.Storage.Journal).ConnectionString))
        {
            await journal.OpenAsync();
            await using var refuse = journal.CreateCommand();
            refuse.CommandText = "CREATE TRIGGER refuse BEFORE INSERT ON actorxml_journal BEGIN SELECT RAISE(FAIL, 'refused'); END";
            await refuse.ExecuteNonQueryAsync();
        }

        (await server.SendAsync("POST documents/doc/update", "insert node <a/> into /r")).Problem(504);
    }
}
