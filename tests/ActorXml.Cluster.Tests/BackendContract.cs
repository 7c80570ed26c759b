using System.Text;
using System.Xml.Linq;
using ActorXml.Http;
using ActorXml.Server;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;

namespace ActorXml.Cluster.Tests;

/// <summary>An embedded store, and a client of a server over another.</summary>
public sealed class LocalStores : IAsyncLifetime, IDisposable
{
    private readonly TempFolder _folder = new();
    private XmlStore _served;
    private WebApplication _app;

    public XmlStore Embedded { get; private set; }

    public XmlStore Client { get; private set; }

    public async Task InitializeAsync()
    {
        Embedded = await XmlStore.OpenAsync(Path.Join(_folder.Path, "embedded"));
        _served = await XmlStore.OpenAsync(Path.Join(_folder.Path, "served"));
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Services.AddRoutingCore();
        _app = builder.Build();
        _app.MapActorXml(_served);
        await _app.StartAsync();
        Client = new(new HttpStore(new(_app.Urls.Single() + "/"), null));
    }

    public async Task DisposeAsync()
    {
        foreach (var open in (IAsyncDisposable[])[Client, _app, _served, Embedded])
            await open.DisposeAsync();
    }

    public void Dispose() => _folder.Dispose();
}

/// <summary>What every back end does alike. A cluster runs it twice: for documents on the caller's node, and on another.</summary>
[Collection(nameof(Postgres))]
public sealed partial class BackendContract(LocalStores local, TwoNodes nodes) : IClassFixture<LocalStores>, IClassFixture<TwoNodes>
{
    private const string Xml = "<?xml version='1.0'?>\r\n<r xmlns='urn:r' xmlns:p='urn:p'>\r\n  <p:n id='a'>1</p:n>\r\n</r>\r\n";

    private static readonly XmlExpression Increment = "replace value of node //p:n/text() with //p:n + 1";

    public static TheoryData<string> Backends => new PostgresFactAttribute().Skip is null ? ["embedded", "http", "cluster, here", "cluster, elsewhere"] : ["embedded", "http"];

    [Theory]
    [MemberData(nameof(Backends))]
    public async Task A_document_is_imported_listed_exported_and_dropped(string backend)
    {
        var (store, name) = await WithDocumentAsync(backend);
        Assert.Equal(Xml, await store.GetAsync(name));
        Assert.Contains(name, await store.ListAsync());
        Assert.Equal(name, (await Assert.ThrowsAsync<DocumentExistsException>(() => store.ImportAsync(name, Bytes("<other/>")))).Document);
        Assert.Equal((name, 6L), (await store.Backend.StatsAsync(name, default)) is var stats ? (stats.Name, stats.Nodes) : default);
        Assert.Empty(await store.CheckAsync());

        await store.DropAsync(name);
        Func<Task>[] calls = [() => store.GetAsync(name), () => store.ReadAsync(name), () => store.DropAsync(name), () => store.Backend.UpdateAsync(name, Increment, default), () => store.RunAsync(tx => tx.OpenAsync(name))];
        foreach (var call in calls)
            Assert.Equal(name, (await Assert.ThrowsAsync<DocumentNotFoundException>(call)).Document);
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public async Task A_result_is_written_as_it_is_found_and_a_failure_midway_is_not_taken_for_its_end(string backend)
    {
        const string Lines = "for $i in 1 to 50000 return concat(//p:n, '𝄞')";
        var (store, name) = await WithDocumentAsync(backend);
        MemoryStream whole = new(), nothing = new();

        await store.Backend.WriteQueryAsync(name, Lines, whole, default);
        await Assert.ThrowsAnyAsync<ActorXmlException>(() => store.Backend.WriteQueryAsync(name, $"({Lines}), error()", new MemoryStream(), default));
        var refusal = await Assert.ThrowsAsync<QueryException>(() => store.Backend.WriteQueryAsync(name, "1, sort(1 to 2000000000)", nothing, default));

        Assert.Equal(string.Concat(Enumerable.Repeat("1𝄞\n", 50_000)), Encoding.UTF8.GetString(whole.ToArray()));
        Assert.Contains("MaxQueryMemory", refusal.Message, StringComparison.Ordinal);
        Assert.Equal(0, nothing.Length);
        Assert.Contains("MaxQueryMemory", (await Assert.ThrowsAsync<QueryException>(() => store.Backend.UpdateAsync(name, "insert node sort(1 to 2000000000) into /*", default))).Message, StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public async Task Statements_and_patches_change_only_what_they_name_and_a_snapshot_stays(string backend)
    {
        var (store, name) = await WithDocumentAsync(backend);
        using var before = await store.ReadAsync(name);

        Assert.Equal(1, await store.Backend.UpdateAsync(name, Increment, default));
        await store.Backend.PatchAsync(name, new(Bytes("<diff xmlns:p='urn:p'><replace sel='/*/p:n/@id'>b&#13;</replace></diff>"), "the patch"), default);

        Assert.Equal(Xml.Replace("'a'>1", "'b&#xD;'>2", StringComparison.Ordinal), (await store.GetAsync(name)).Replace("&#13;", "&#xD;", StringComparison.Ordinal));
        Assert.Equal("2", $"{await store.Backend.QueryAsync(name, XmlExpression.Of("string(//q:n[@id != $not])").WithNamespace("q", "urn:p").WithUntyped("not", "a&b=c"), default)}");
        Assert.Equal("1", before.Evaluate("//p:n"));
        using var earlier = await store.ReadAsync(name, before.Version);
        Assert.Equal((before.Version, "a"), (earlier.Version, earlier.Evaluate("//@id")));
        Assert.StartsWith("Plan\n", await store.ExplainAsync(name, "//p:n[@id = 'a']"), StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public async Task A_transaction_sees_its_own_work_and_is_all_or_nothing(string backend)
    {
        var (store, name) = await WithDocumentAsync(backend);
        foreach (bool commits in new[] { false, true })
        {
            await using var transaction = await store.BeginAsync();
            var document = await transaction.OpenAsync(name);
            await document.PatchAsync(XDocument.Parse("<diff xmlns:p='urn:p'><replace sel='/*/p:n/text()'>2</replace></diff>"));
            await transaction.ImportAsync(name + "-new", Bytes("<new/>"));
            Assert.Equal("2", $"{await document.QueryAsync("string(//p:n)")}");
            Assert.Contains(name + "-new", await transaction.ListAsync());
            Assert.Equal(Xml, await store.GetAsync(name));

            await (commits ? transaction.CommitAsync() : transaction.RollbackAsync());
            Assert.Equal((commits, commits), (await store.GetAsync(name) != Xml, (await store.ListAsync()).Contains(name + "-new")));
            await Assert.ThrowsAnyAsync<ActorXmlException>(() => transaction.CommitAsync());
        }
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public async Task Closures_that_meet_are_run_again_and_one_that_throws_leaves_nothing(string backend)
    {
        var (store, name) = await WithDocumentAsync(backend);
        async Task AddAsync(XmlTransaction transaction, bool fails)
        {
            var document = await transaction.OpenAsync(name);
            await document.UpdateAsync($"replace value of node //p:n with {$"{await document.QueryAsync("//p:n + 1")}"}");
            Assert.False(fails);
        }

        await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => Task.Run(() => store.RunAsync(transaction => AddAsync(transaction, fails: false)))));
        await Assert.ThrowsAsync<Xunit.Sdk.FalseException>(() => store.RunAsync(transaction => AddAsync(transaction, fails: true)));
        Assert.Equal("9", $"{await store.Backend.QueryAsync(name, "string(//p:n)", default)}");
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public async Task Changes_come_from_the_history_and_then_as_they_are_made(string backend)
    {
        var (store, name) = await WithDocumentAsync(backend);
        await using var feed = store.WatchAsync(name, 0).GetAsyncEnumerator();
        Assert.True(await feed.MoveNextAsync());
        await store.RunAsync(async tx => await (await tx.OpenAsync(name)).UpdateAsync(Increment), new() { Author = "ann" });
        Assert.True(await feed.MoveNextAsync());

        var history = await store.ReadHistoryAsync(name).ToListAsync();
        Assert.Equal([(XmlChangeKind.Import, null), (feed.Current.Kind, "ann")], history.Select(change => (change.Kind, change.Author)));
        Assert.Equal((feed.Current.Version, "2"), (history[1].Version, history[1].Patch.Root.Value));
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public async Task Refusals_keep_their_type_and_what_they_name(string backend)
    {
        var (store, name) = await WithDocumentAsync(backend);
        using var replaced = await store.ReadAsync(name);
        await store.PutAsync(name, "<!DOCTYPE n [<!ELEMENT n EMPTY>]><n/>", new() { Validate = true });
        await store.TrimHistoryAsync(name, before: DateTimeOffset.MaxValue);

        var syntax = await Assert.ThrowsAsync<QueryException>(() => store.Backend.QueryAsync(name, "1 +\n )", default));
        var invalid = await Assert.ThrowsAsync<InvalidDocumentException>(() => store.Backend.UpdateAsync(name, "insert node <a/> into /n", default));
        var gone = await Assert.ThrowsAsync<VersionGoneException>(() => store.ReadAsync(name, replaced.Version));

        Assert.Equal(("XPST0003", 2, name), (syntax.Code, syntax.Line, invalid.Document));
        Assert.Equal(invalid.Message, $"The document '{name}' is not valid at {invalid.Path}: {invalid.Rule}.");
        Assert.True(gone.OldestVersion > replaced.Version);
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public async Task A_backup_opens_as_a_store(string backend)
    {
        var (store, name) = await WithDocumentAsync(backend);
        using var folder = new TempFolder();
        await store.BackupAsync(Path.Join(folder.Path, "copy"));
        await using var copy = await XmlStore.OpenAsync(Path.Join(folder.Path, "copy"));
        Assert.Equal(Xml, await copy.GetAsync(name));
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public async Task A_document_of_many_batches_is_whole_in_a_snapshot_the_feed_and_a_backup(string backend)
    {
        var (store, name) = await WithDocumentAsync(backend);
        string xml = LargeDocument.Xml;
        await store.PutAsync(name, xml);
        using var folder = new TempFolder();

        using (var snapshot = await store.ReadAsync(name))
            Assert.Equal(XElement.Parse(xml, LoadOptions.PreserveWhitespace).Value, snapshot.Evaluate("string(/)"));
        var import = (await store.ReadHistoryAsync(name).ToListAsync())[1];
        await store.BackupAsync(folder["copy"]);
        await store.DropAsync(name);

        Assert.Equal(LargeDocument.ImportPatch, string.Concat(import.PatchText));
        await using var copy = await XmlStore.OpenAsync(folder["copy"]);
        Assert.Equal(xml, await copy.GetAsync(name));
    }

    private static MemoryStream Bytes(string xml) => new(Encoding.UTF8.GetBytes(xml));

    private async Task<(XmlStore Store, string Name)> WithDocumentAsync(string backend)
    {
        var store = backend.StartsWith("cluster", StringComparison.Ordinal) ? nodes.Caller.Store : backend == "http" ? local.Client : local.Embedded;
        string name = NewName(backend);
        await store.ImportAsync(name, Bytes(Xml));
        return (store, name);
    }
}
