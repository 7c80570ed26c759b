using ActorXml.Http;
using Microsoft.AspNetCore.Builder;

namespace ActorXml.Tests.Server;

public sealed class OverloadTests
{
    private const string Endless = "count(for $i in 1 to 1000000000, $j in 1 to 1000000000 where $i + $j < 0 return 1)";
    private const string Lengthy = "count(for $i in 1 to 1500000 where $i * 2 < 0 return 1)";

    private static readonly XmlStoreOptions Unhurried = new() { Limits = XmlLimits.Default with { MaxQueryTime = Timeout.InfiniteTimeSpan } };

    [Fact]
    public async Task With_a_full_queue_heavy_requests_are_refused_and_small_ones_are_served()
    {
        await using var test = await TestStore.OpenAsync("""<r n="0"/>""", Unhurried);
        await using var server = await TestServer.StartAsync(test.Store, new() { MaxHeavyRequests = 1, MaxQueuedRequests = 2 });
        string tx = await server.BeginAsync();
        (await server.SendAsync($"POST {tx}/documents/doc/update", "insert node <a/> into /r")).Expect(200);
        await using var crowd = await Crowd.FillAsync(server, room: 3);

        foreach (var (line, body) in new[] { ("POST documents/doc/update", $"insert node <e>{{{Endless}}}</e> into /r"), ($"POST {tx}/documents/doc/query", Endless), ("POST documents/doc/explain", Endless), ("GET check", null), ("GET backup", null) })
        {
            var refused = await server.SendAsync(line, body);
            Assert.Contains("MaxQueuedRequests", refused.Problem(429));
            Assert.NotNull(refused.Message.Headers.RetryAfter);
        }

        await server.GetAsync("health");
        (await server.SendAsync("POST documents/doc/update", "replace value of node /r/@n with 1")).Expect(200);
        (await server.SendAsync($"POST {tx}/commit")).Expect(204);
        Assert.Equal("1\n", (await server.SendAsync("POST documents/doc/query", "count(/r/*)")).Expect(200).Body);
        Assert.Equal("""<r n="1"><a/></r>""", await server.GetAsync("documents/doc"));
    }

    [Fact]
    public async Task The_client_sends_a_refused_import_again_once_there_is_room()
    {
        var wasRefused = new TaskCompletionSource();
        await using var test = await TestStore.OpenAsync("<r/>", Unhurried);
        await using var server = await TestServer.StartAsync(test.Store, new() { MaxHeavyRequests = 1, MaxQueuedRequests = 0 }, before: app => app.Use(async (context, next) =>
        {
            await next(context);
            if (context is { Request.Method: "PUT", Response.StatusCode: 429 })
                wasRefused.TrySetResult();
        }));
        await using var client = new XmlStore(new HttpStore(new(server.Url), null));
        string large = $"<r>{new string('x', 300_000)}</r>";

        Task import;
        await using (await Crowd.FillAsync(server, room: 1))
        {
            import = client.ImportAsync("large", TestStore.Bytes(large));
            await wasRefused.Task.WaitAsync(TestStore.Patience);
        }

        await import.WaitAsync(TestStore.Patience);
        Assert.Equal(large, await test.ExportAsync("large"));
    }

    [Fact]
    public async Task A_heavy_update_that_waits_for_a_lock_leaves_its_slot_to_the_holder()
    {
        await using var test = await TestStore.OpenAsync("""<r n="0"/>""", Unhurried);
        await using var server = await TestServer.StartAsync(test.Store, new() { MaxHeavyRequests = 1, MaxQueuedRequests = 0 });
        string tx = await server.BeginAsync();
        (await server.SendAsync($"POST {tx}/documents/doc/update", "replace value of node /r/@n with 10")).Expect(200);
        string next = $"transaction {test.Store.Engine.NextTransactionId() + 1}";
        var update = server.SendAsync("POST documents/doc/update", $"replace value of node /r/@n with /r/@n + 1 + {Lengthy}");
        await test.WaitsAsync(next, update);

        Assert.Equal("0\n", (await server.SendAsync($"POST {tx}/documents/doc/query", Lengthy)).Expect(200).Body);
        (await server.SendAsync($"POST {tx}/commit")).Expect(204);

        (await update).Expect(200);
        Assert.Equal("""<r n="11"/>""", await test.ExportAsync());
    }

    [Fact]
    public async Task Queries_that_hold_much_memory_start_over_in_their_turn_and_all_are_answered()
    {
        const string Sorting = "count(for $i in 1 to 60000 order by -$i return $i)";
        await using var test = await TestStore.OpenAsync("<r/>", Unhurried);
        await using var server = await TestServer.StartAsync(test.Store, new() { MaxHeavyRequests = 1 });

        var queries = Enumerable.Range(0, 3).Select(_ => server.SendAsync("POST documents/doc/query", Sorting)).ToList();
        var updates = Enumerable.Range(0, 3).Select(_ => server.SendAsync("POST documents/doc/update", $"insert node <e>{{{Sorting}}}</e> into /r")).ToList();

        Assert.All(await Task.WhenAll(queries), answer => Assert.Equal("60000\n", answer.Expect(200).Body));
        Assert.All(await Task.WhenAll(updates), answer => answer.Expect(200));
        Assert.Equal("<r><e>60000</e><e>60000</e><e>60000</e></r>", await test.ExportAsync());
    }

    /// <summary>Endless queries, which hang up when it is disposed.</summary>
    private sealed class Crowd : IAsyncDisposable
    {
        private readonly CancellationTokenSource _hangUp = new();
        private Task<HttpResponseMessage>[] _queries = [];

        /// <summary>Sends one more than there is room for, whose refusal shows that the others are in.</summary>
        public static async Task<Crowd> FillAsync(TestServer server, int room)
        {
            var crowd = new Crowd();
            crowd._queries = [.. Enumerable.Range(0, room + 1).Select(_ => server.Http.PostAsync("documents/doc/query", new StringContent(Endless), crowd._hangUp.Token))];
            Assert.Equal(429, (int)(await await Task.WhenAny(crowd._queries)).StatusCode);
            return crowd;
        }

        public async ValueTask DisposeAsync()
        {
            await _hangUp.CancelAsync();
            await ((Task)Task.WhenAll(_queries)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _hangUp.Dispose();
        }
    }
}
