using System.Collections;
using ActorXml.Tests.Server;

namespace ActorXml.Tests.Limits;

/// <summary>The document's text alone is larger than the limit.</summary>
public sealed class QueryMemoryTests : IAsyncLifetime
{
    private const int Entries = 5000;

    private static readonly string Xml = $"<r xmlns:p=\"urn:p\">{string.Concat(Enumerable.Range(1, Entries).Select(n => $"\n  <p:e n=\"{n}\">{new string('x', 60)}</p:e>"))}\n</r>";

    private TestStore _test = null!;

    public async Task InitializeAsync() => _test = await TestStore.OpenAsync(Xml, new() { Limits = new() { MaxQueryMemory = 256 * 1024 } });

    public async Task DisposeAsync() => await _test.DisposeAsync();

    [Fact]
    public async Task A_result_that_is_refused_whole_can_be_streamed()
    {
        using var snapshot = await _test.Store.ReadAsync("doc");
        List<string> items = [];
        var root = new MemoryStream();

        Assert.Contains("MaxQueryMemory", Assert.Throws<QueryException>(() => snapshot.Query("//p:e")).Message);
        Assert.Contains("MaxQueryMemory", Assert.Throws<QueryException>(() => snapshot.Query("/r")).Message);
        Assert.Equal(Entries, snapshot.QueryEach("//p:e", item => items.Add($"{item}")));
        Assert.Equal(1, await snapshot.WriteQueryAsync("/r", root));

        Assert.Equal(Enumerable.Range(1, Entries).Select(n => $"<p:e xmlns:p=\"urn:p\" n=\"{n}\">{new string('x', 60)}</p:e>"), items);
        Assert.Equal(TestStore.Bytes(Xml + "\n").ToArray(), root.ToArray());
    }

    [Fact]
    public async Task A_receiver_has_items_before_the_query_ends_and_can_stop_it()
    {
        using var snapshot = await _test.Store.ReadAsync("doc");
        using var stop = new CancellationTokenSource();
        const string Endless = "for $a in 1 to 2000000000, $b in 1 to 2000000000 return $b";

        Assert.ThrowsAny<OperationCanceledException>(() => snapshot.QueryEach(Endless, _ => stop.Cancel(), stop.Token));
        Assert.Throws<FormatException>(() => snapshot.QueryEach(Endless, _ => throw new FormatException()));
    }

    [Fact]
    public async Task A_refusal_and_a_lack_of_memory_fail_one_call_and_leave_its_transaction_usable()
    {
        await _test.EditAsync(async document =>
        {
            Assert.Contains("MaxQueryMemory", (await Assert.ThrowsAsync<QueryException>(async () => await document.UpdateAsync("delete nodes //p:e"))).Message);
            var starved = XmlExpression.Of("delete nodes //p:e[@n = $n]").WithVariable("n", new OutOfMemory());
            Assert.Contains("ran out of memory", (await Assert.ThrowsAnyAsync<ActorXmlException>(async () => await document.UpdateAsync(starved))).Message);
            Assert.Equal(1, await document.UpdateAsync("delete nodes //p:e[ends-with(@n, '4999')]"));
        });

        using var snapshot = await _test.Store.ReadAsync("doc");
        Assert.Equal($"{Entries - 1}", snapshot.Evaluate("count(//p:e)"));
    }

    [Fact]
    public async Task A_server_streams_gives_a_status_while_it_can_and_otherwise_breaks_off()
    {
        await using var server = await TestServer.StartAsync(_test.Store);

        Assert.Equal(Xml + "\n", (await server.SendAsync("POST documents/doc/query", "/r")).Expect(200).Body);
        Assert.Contains("MaxQueryMemory", (await server.SendAsync("POST documents/doc/query", "1, reverse(//p:e)")).Problem(400));
        await Assert.ThrowsAsync<HttpRequestException>(() => server.SendAsync("POST documents/doc/query", "//p:e, error()"));
        Assert.Contains("MaxQueryMemory", (await server.SendAsync($"POST {await server.BeginAsync()}/documents/doc/query", "//p:e")).Problem(400));
    }

    /// <summary>A list that fails as any allocation may.</summary>
    private sealed class OutOfMemory : IEnumerable<int>
    {
        public IEnumerator<int> GetEnumerator() => throw new InsufficientMemoryException();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
