using System.Runtime.CompilerServices;
using ActorXml.Files;

namespace ActorXml.Http;

// Saving, and a document's past. The server compares and merges, so each call is one request.
internal sealed partial class HttpStore
{
    /// <summary>As the base of a save, whichever version the document has.</summary>
    public const string CurrentVersion = "current";

    /// <summary>It gives no marks, since nobody polls a server.</summary>
    public async IAsyncEnumerable<XmlChange> ChangesAsync(FeedRequest request, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        (string, object?)[] parameters =
        [
            ("after", request.After), ("path", request.Path?.Text), ("once", !request.Follows), ("prefix", request.Prefix is "" ? null : request.Prefix),
            ("author", request.Author), ("since", request.Since), ("edits", request.WantsEdits), .. BindingsOf(request.Path),
        ];
        string route = request.Name is { } name ? PathOf(name, "/changes", parameters) : ServerClient.PathOf("changes", parameters);
        using var response = await Server.SendAsync(new(HttpMethod.Get, route), request.Name, cancellationToken).ConfigureAwait(false);
        using var events = new StreamReader(await response.Content.ReadAsStreamAsync(cancellationToken).ConfigureAwait(false));
        var changes = new ChangeEventReader(events, request.Name, cancellationToken);
        while (await changes.ReadAsync().ConfigureAwait(false) is { } change)
            yield return change;
    }

    public Task<HistoryInfo> HistoryAsync(string name, int? keep, DateTimeOffset? before, CancellationToken cancellationToken) => Server.ReadJsonAsync<HistoryInfo>(
        new(keep is null && before is null ? HttpMethod.Get : HttpMethod.Post, PathOf(name, "/history", ("keep", keep), ("before", before))), name, cancellationToken);

    public Task<long> VersionAtAsync(string name, DateTimeOffset time, CancellationToken cancellationToken) => VersionAfterAsync(new(HttpMethod.Get, PathOf(name, "/version", ("at", time))), name, cancellationToken);

    /// <summary>A server too old to save would pass over the parameter and replace the document, so it is first asked for a route that came with saving.</summary>
    public async Task<long> SaveAsync(string name, SaveRequest request, CancellationToken cancellationToken)
    {
        using var file = request.Source.Stream is null ? FileErrors.Guard($"read '{request.Source.Path}'", () => InputFiles.Open(request.Source.Path)) : null;
        await VersionAfterAsync(new(HttpMethod.Get, PathOf(name, "/version")), name, cancellationToken).ConfigureAwait(false);
        string path = PathOf(name, "", ("base", (object?)request.Base ?? CurrentVersion), AuthorIn(request.Options));
        using var response = await Server.SendAsync(new(HttpMethod.Put, path) { Content = XmlContent(request.Source.Stream ?? file!), Headers = { ExpectContinue = true } }, name, cancellationToken).ConfigureAwait(false);
        if (response.Headers.Warning.Count > 0)
            request.Merged?.Invoke();
        return VersionIn(response);
    }

    public Task<long> RevertAsync(string name, long version, TransactionOptions? options, CancellationToken cancellationToken) =>
        VersionAfterAsync(new(HttpMethod.Post, PathOf(name, "/revert", ("to", version), AuthorIn(options))), name, cancellationToken);

    public Task<long> UndoAsync(string name, long version, TransactionOptions? options, CancellationToken cancellationToken) =>
        VersionAfterAsync(new(HttpMethod.Post, PathOf(name, "/undo", ("version", version), AuthorIn(options))), name, cancellationToken);

    public async Task<XmlDifference> DiffAsync(string name, long from, long? to, CancellationToken cancellationToken)
    {
        var (edits, patch) = await Server.ReadJsonAsync<Compared>(new(HttpMethod.Get, PathOf(name, "/diff", ("from", from), ("to", to))), name, cancellationToken).ConfigureAwait(false);
        return new(edits, [patch]);
    }

    public Task<long> RenameAsync(string name, string newName, TransactionOptions? options, CancellationToken cancellationToken) =>
        VersionAfterAsync(new(HttpMethod.Post, PathOf(name, "/rename", ("to", newName), AuthorIn(options))), name, cancellationToken);

    public async Task<long> SetSchemaAsync(string name, ImportOptions options, CancellationToken cancellationToken)
    {
        var method = options is { Schema: null, Validate: false } ? HttpMethod.Delete : HttpMethod.Put;
        string path = PathOf(name, "/schema", ("validate", method == HttpMethod.Delete ? null : $"{options.Validate}"), AuthorIn(options.Transaction));
        return await VersionAfterAsync(new(method, path) { Content = FormWithSchema(options, cancellationToken) }, name, cancellationToken).ConfigureAwait(false);
    }

    private async Task<long> VersionAfterAsync(HttpRequestMessage request, string name, CancellationToken cancellationToken)
    {
        using var response = await Server.SendAsync(request, name, cancellationToken).ConfigureAwait(false);
        return VersionIn(response);
    }

    private sealed record Compared(IReadOnlyList<XmlEdit> Edits, string Patch);
}
