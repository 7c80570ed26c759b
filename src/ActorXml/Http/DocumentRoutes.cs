using System.Buffers;
using System.Net.Http.Headers;
using System.Text;
using ActorXml.Core.Query;
using ActorXml.Files;

namespace ActorXml.Http;

/// <summary>The routes that a server has twice: each as a transaction of its own, and under the prefix of an open one.</summary>
internal abstract class DocumentRoutes(ServerClient server, string prefix)
{
    protected ServerClient Server => server;

    public Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellationToken) => server.ReadJsonAsync<IReadOnlyList<string>>(new(HttpMethod.Get, prefix + "documents"), null, cancellationToken);

    public Task DropAsync(string name, TransactionOptions? options, CancellationToken cancellationToken) => server.DoAsync(new(HttpMethod.Delete, PathOf(name, "", AuthorIn(options))), name, cancellationToken);

    /// <summary>A schema goes along with the files that it includes. The document's own DTD and entity files do not.</summary>
    public async Task ImportAsync(string name, ImportSource source, ImportOptions options, CancellationToken cancellationToken)
    {
        if (options.UnorderedParents.Count > 0)
            throw ServerClient.NoRoute($"the option {nameof(options.UnorderedParents)}");
        using var file = source.Stream is null ? FileErrors.Guard($"read '{source.Path}'", () => InputFiles.Open(source.Path)) : null;
        HttpContent content = XmlContent(source.Stream ?? file!);
        if (FormWithSchema(options, cancellationToken) is { } form)
        {
            form.Add(content, FormParts.Document);
            content = form;
        }

        string path = PathOf(name, "", ("validate", options.Validate), ("cooperative", options.Cooperative), AuthorIn(prefix.Length == 0 ? options.Transaction : null));

        // Asking first means that a refusal arrives as an answer, not as a connection that breaks during the upload.
        var request = new HttpRequestMessage(HttpMethod.Put, path) { Content = content, Headers = { ExpectContinue = true } };
        if (!options.Replace)
            request.Headers.IfNoneMatch.Add(EntityTagHeaderValue.Any);
        using var response = await server.SendAsync(request, name, cancellationToken).ConfigureAwait(false);
        if (response.Headers.Warning.Count > 0)
            options.Warn?.Invoke(Importer.SchemaDropped(name));
    }

    /// <summary>Throws if the body breaks off, so that a part is never taken for the whole.</summary>
    public async Task ExportAsync(string name, long? version, ExportDestination destination, ExportOptions? options, CancellationToken cancellationToken)
    {
        string path = PathOf(name, "", ("at", version), ("encoding", options?.Encoding), ("indent", options?.Indent), ("canonical", options?.Canonical));
        using var response = await server.SendAsync(new(HttpMethod.Get, path), name, cancellationToken).ConfigureAwait(false);
        var body = await response.Content.ReadAsStreamAsync(cancellationToken).ConfigureAwait(false);
        await destination(output => body.CopyToAsync(output, cancellationToken)).ConfigureAwait(false);
    }

    /// <summary>A server reads the expression as XPath 1.0 if it can, and gives text. So each line is an item.</summary>
    public async Task<QueryResult> QueryAsync(string name, XmlExpression expression, CancellationToken cancellationToken)
    {
        string[] lines = (await ReadTextAsync(name, "/query", expression, cancellationToken).ConfigureAwait(false)).Split('\n');
        return new(Array.ConvertAll(lines[..^1], line => new QueryItem(line, null, line)));
    }

    public Task WriteQueryAsync(string name, XmlExpression expression, Stream output, CancellationToken cancellationToken) => CopyAnswerAsync(name, "/query", expression, output, cancellationToken);

    public async Task<int> UpdateAsync(string name, XmlExpression statement, CancellationToken cancellationToken, TransactionOptions? options = null) =>
        (await server.ReadJsonAsync<Updated>(Post(name, "/update", statement, options), name, cancellationToken).ConfigureAwait(false)).Changed;

    /// <summary>The server parses it, within its own limits, and does not say how many operations it had.</summary>
    public async Task<int?> PatchAsync(string name, PatchSource patch, CancellationToken cancellationToken, TransactionOptions? options = null)
    {
        var content = new StreamContent(patch.Text) { Headers = { ContentType = new(MediaTypes.Patch) } };
        await server.DoAsync(new(HttpMethod.Patch, PathOf(name, "", AuthorIn(options))) { Content = content }, name, cancellationToken).ConfigureAwait(false);
        return null;
    }

    protected static (string, object?) AuthorIn(TransactionOptions? options) => ("author", options?.Author);

    protected static StreamContent XmlContent(Stream xml) => new(xml) { Headers = { ContentType = new(MediaTypes.Xml) } };

    /// <summary>Null if the options name no schema.</summary>
    protected static MultipartFormDataContent? FormWithSchema(ImportOptions options, CancellationToken cancellationToken)
    {
        if (options.Schema is not { } path)
            return null;
        var schema = Importer.LoadSchema(path, options, new(path, XmlLimits.Default) { Cancellation = cancellationToken });
        var form = new MultipartFormDataContent();
        foreach (var (location, bytes) in schema.Files.All)
            form.Add(new ByteArrayContent(bytes) { Headers = { ContentDisposition = new("form-data") { Name = location == schema.Name ? FormParts.Schema : FormParts.File, FileNameStar = location } } });
        return form;
    }

    protected static IEnumerable<(string, object?)> BindingsOf(XmlExpression? expression) =>
    [
        .. from binding in expression?.Namespaces ?? new Dictionary<string, string>() select ("ns", (object?)$"{binding.Key}={binding.Value}"),
        .. from variable in expression?.Variables ?? []
           let text = (variable.Value as UntypedValue)?.Text ?? variable.Value as string ?? throw ServerClient.NoRoute("variables other than text")
           select ("var", (object?)$"{variable.Key}={text}"),
    ];

    protected string PathOf(string name, string action = "", params IEnumerable<(string Name, object? Value)> parameters) => name is "" or "." or ".."
        ? throw new ActorXmlException($"A URL cannot name a document '{name}'.")
        : ServerClient.PathOf($"{prefix}documents/{Uri.EscapeDataString(name)}{action}", parameters);

    protected async Task<string> ReadTextAsync(string name, string action, XmlExpression expression, CancellationToken cancellationToken)
    {
        using var text = new MemoryStream();
        await CopyAnswerAsync(name, action, expression, text, cancellationToken).ConfigureAwait(false);
        return Encoding.UTF8.GetString(text.GetBuffer(), 0, (int)text.Length);
    }

    /// <summary>A server breaks the connection if a query fails after its answer has begun.</summary>
    private async Task CopyAnswerAsync(string name, string action, XmlExpression expression, Stream output, CancellationToken cancellationToken)
    {
        using var response = await server.SendAsync(Post(name, action, expression), name, cancellationToken).ConfigureAwait(false);
        var body = await response.Content.ReadAsStreamAsync(cancellationToken).ConfigureAwait(false);
        byte[] buffer = ArrayPool<byte>.Shared.Rent(LineBuffer.Size);
        for (int count; (count = await ReadAsync().ConfigureAwait(false)) > 0;)
            await output.WriteAsync(buffer.AsMemory(0, count), cancellationToken).ConfigureAwait(false);
        ArrayPool<byte>.Shared.Return(buffer);

        async ValueTask<int> ReadAsync()
        {
            try
            {
                return await body.ReadAsync(buffer, cancellationToken).ConfigureAwait(false);
            }
            catch (IOException broken)
            {
                throw new ActorXmlException("The server's answer broke off, so the result is not whole. Either the query failed after it had begun to answer, or the connection was lost.", broken);
            }
        }
    }

    private HttpRequestMessage Post(string name, string action, XmlExpression expression, TransactionOptions? options = null) =>
        new(HttpMethod.Post, PathOf(name, action, BindingsOf(expression).Append(AuthorIn(options)))) { Content = new StringContent(expression.Text) };

    private sealed record Updated(int Changed);
}
