using System.Globalization;
using System.Net.Http.Headers;
using ActorXml.Core.Documents;

namespace ActorXml.Http;

/// <summary>What an <see cref="XmlStore"/> does when the store is behind a server. It can do what the server has routes for.</summary>
internal sealed partial class HttpStore(Uri root, string? token) : DocumentRoutes(new(root, token), ""), IStoreBackend
{
    /// <summary>For what is read here. The server applies its own.</summary>
    public XmlLimits Limits => XmlLimits.Default;

    public OutagePolicy Outages => OutagePolicy.FewTries;

    public async ValueTask<ITransactionBackend> BeginAsync(TransactionOptions options, Attempt attempt, CancellationToken cancellationToken)
    {
        string path = ServerClient.PathOf("transactions", ("isolation", options.Isolation), ("author", options.Author));
        var begun = await Server.ReadJsonAsync<Begun>(new(HttpMethod.Post, path), null, cancellationToken).ConfigureAwait(false);
        return new HttpTransaction(Server, $"transactions/{begun.Id}");
    }

    /// <summary>It asks only for the version. The document is fetched when it is first read. The newest stands alone.</summary>
    public async Task<DocumentSnapshot> ReadAsync(string name, long? version, CancellationToken cancellationToken)
    {
        var request = new HttpRequestMessage(HttpMethod.Get, PathOf(name, "", ("at", version))) { Headers = { IfNoneMatch = { EntityTagHeaderValue.Any } } };
        using var response = await Server.SendAsync(request, name, cancellationToken).ConfigureAwait(false);
        long found = VersionIn(response);
        var snapshot = new DocumentSnapshot(new(Limits), new XmlStoreOptions().CreateProtocol(), name, DocumentSnapshot.Alone(name, found, () => FetchAsync(name, found).GetAwaiter().GetResult()));
        return version is { } commit ? new EarlierSnapshot(this, snapshot, commit) : snapshot;
    }

    /// <summary>A server that cannot explain refuses this route, where it would pass over a parameter and run the update.</summary>
    public async Task<string> ExplainAsync(string name, XmlExpression expression, CancellationToken cancellationToken) =>
        (await ReadTextAsync(name, "/explain", expression, cancellationToken).ConfigureAwait(false)).TrimEnd('\n');

    public async Task WithBackupSourceAsync(Func<BackupSource, Task> write, CancellationToken cancellationToken)
    {
        using var response = await Server.SendAsync(new(HttpMethod.Get, "backup"), null, cancellationToken).ConfigureAwait(false);
        using var hangUp = cancellationToken.Register(response.Dispose);
        await write(BackupStream.Read(await response.Content.ReadAsStreamAsync(cancellationToken).ConfigureAwait(false))).ConfigureAwait(false);
    }

    public Task<DocumentStats> StatsAsync(string name, CancellationToken cancellationToken) => Server.ReadJsonAsync<DocumentStats>(new(HttpMethod.Get, PathOf(name, "/stats")), name, cancellationToken);

    public async Task<IReadOnlyList<string>> CheckAsync(CancellationToken cancellationToken) =>
        (await Server.ReadJsonAsync<Checked>(new(HttpMethod.Get, "check"), null, cancellationToken).ConfigureAwait(false)).Faults;

    public Task<IWorkBackend> CooperateAsync(string name, string author, Action<UndoNotice> notify, CancellationToken cancellationToken) => throw ServerClient.NoRoute("cooperative work");

    public Task<IReadOnlyList<RunningTransaction>> ListTransactionsAsync(CancellationToken cancellationToken) => throw ServerClient.NoRoute("listing its transactions");

    public ValueTask DisposeAsync()
    {
        Server.Dispose();
        return default;
    }

    private long VersionIn(HttpResponseMessage response) => long.TryParse(response.Headers.ETag?.Tag.Trim('"'), CultureInfo.InvariantCulture, out long tag) ? tag : throw Server.NotAServer();

    /// <summary>It is parsed as it arrives.</summary>
    private async Task<DocumentVersion> FetchAsync(string name, long version)
    {
        using var response = await Server.SendAsync(new(HttpMethod.Get, PathOf(name, "", ("at", version))), name, default).ConfigureAwait(false);
        var text = await response.Content.ReadAsStreamAsync().ConfigureAwait(false);
        return await Importer.ParseAsync(Limits, name, new(text, null), new(), default).ConfigureAwait(false);
    }

    private sealed record Begun(string Id);

    private sealed record Checked(IReadOnlyList<string> Faults);
}
