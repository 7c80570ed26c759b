using System.Text;
using System.Xml;
using System.Xml.Linq;
using ActorXml.Pacing;

namespace ActorXml.Server.Routes;

/// <summary>Outside a transaction these read a snapshot, so they take no lock and never wait.</summary>
internal static class ReadRoutes
{
    private const int BufferSize = 16 * 1024;

    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    public static async Task ListAsync(Exchange exchange)
    {
        var names = await (exchange.TransactionId is null ? exchange.Store.ListAsync(exchange.Aborted) : exchange.InTransactionAsync(transaction => transaction.ListAsync(exchange.Aborted)));
        exchange.Response.Headers.Vary = "Accept";
        if (exchange.Request.GetTypedHeaders().Accept.Where(type => type.MediaType.Value is MediaTypes.Json or MediaTypes.Xml).MaxBy(type => type.Quality ?? 1)?.MediaType == MediaTypes.Json)
        {
            await exchange.AnswerAsync(names);
            return;
        }

        exchange.Response.ContentType = MediaTypes.Xml;
        await using var writer = XmlWriter.Create(exchange.Response.Body, new() { Async = true, Encoding = Utf8, Indent = true, NewLineChars = "\n", OmitXmlDeclaration = true, CheckCharacters = false });
        await new XElement("documents", names.Select(name => new XElement("document", new XAttribute("name", name)))).WriteToAsync(writer, exchange.Aborted);
        await writer.WriteWhitespaceAsync("\n");
    }

    public static async Task GetAsync(Exchange exchange)
    {
        var options = new ExportOptions { Encoding = exchange.Text(Parameter.Encoding), Indent = exchange.Flag(Parameter.Indent), Canonical = exchange.Flag(Parameter.Canonical) };
        bool wantsBody = !HttpMethods.IsHead(exchange.Request.Method);

        // No charset is named: the document's own declaration says what its bytes are.
        exchange.Response.ContentType = MediaTypes.Xml;
        if (exchange.TransactionId is not null)
        {
            await InTransactionAsync(exchange, async (transaction, _) =>
            {
                if (wantsBody)
                    await transaction.ExportAsync(exchange.Name, exchange.Response.Body, options, exchange.Aborted);
                return true;
            });
            return;
        }

        using var snapshot = await SnapshotAsync(exchange);
        if (exchange.Preconditions.CallerHas(snapshot.Version))
            exchange.Response.StatusCode = Status304NotModified;
        else if (wantsBody)
            await snapshot.ExportAsync(exchange.Response.Body, options, exchange.Aborted);
    }

    public static async Task QueryAsync(Exchange exchange)
    {
        var expression = (await RequestBodies.ExpressionAsync(exchange)).WithXPathFirst();
        exchange.Response.ContentType = MediaTypes.Text + "; charset=utf-8";
        if (exchange.TransactionId is null && await TryStreamAsync(exchange, expression))
            return;

        // A transaction's query may run again until its locks are granted, so its result is gathered first.
        var items = await (exchange.TransactionId is null
            ? exchange.Store.RunAsync(async transaction => await (await exchange.OpenAsync(transaction)).QueryAsync(expression, exchange.Aborted), null, exchange.Aborted)
            : InTransactionAsync(exchange, (_, document) => document.QueryAsync(expression, exchange.Aborted).AsTask()));
        await using var writer = new StreamWriter(exchange.Response.Body, Utf8, BufferSize, leaveOpen: true) { NewLine = "\n" };
        foreach (var item in items)
            await writer.WriteLineAsync(item.ToString().AsMemory(), exchange.Aborted);
    }

    /// <summary>Explains on what has been committed, also under a transaction's prefix.</summary>
    public static async Task ExplainAsync(Exchange exchange)
    {
        var expression = (await RequestBodies.ExpressionAsync(exchange)).WithXPathFirst();
        using var snapshot = await SnapshotAsync(exchange);
        exchange.Preconditions.Require(snapshot.Version);
        string explanation = await PacedRequest.Current!.RepeatAsync(() => OwnThread.RunAsync(() => snapshot.Explain(expression, exchange.Aborted)));
        exchange.Response.ContentType = MediaTypes.Text + "; charset=utf-8";
        await exchange.Response.WriteAsync(explanation + "\n", Utf8, exchange.Aborted);
    }

    /// <summary>False if it has written nothing, because in a cluster only a transaction can hold still what changes in several partitions.</summary>
    private static async Task<bool> TryStreamAsync(Exchange exchange, XmlExpression expression)
    {
        using var snapshot = await SnapshotAsync(exchange);
        exchange.Preconditions.Require(snapshot.Version);
        try
        {
            await PacedRequest.Current!.RepeatAsync(() => snapshot.WriteQueryAsync(expression, exchange.Response.Body, exchange.Aborted));
            return true;
        }
        catch (TransactionAbortedException abort) when (abort.Reason == AbortReason.Conflict && !exchange.Response.HasStarted)
        {
            exchange.Response.Headers.ETag = default;
            return false;
        }
    }

    private static async Task<XmlSnapshot> SnapshotAsync(Exchange exchange)
    {
        var snapshot = await (await exchange.VersionAsync(Parameter.At) is { } version ? exchange.Store.ReadAsync(exchange.Name, version, exchange.Aborted) : exchange.Store.ReadAsync(exchange.Name, exchange.Aborted));
        exchange.Tag(snapshot.Version);
        return snapshot;
    }

    private static Task<T> InTransactionAsync<T>(Exchange exchange, Func<XmlTransaction, StoredNode, Task<T>> read) => exchange.Text(Parameter.At) is null
        ? exchange.InTransactionAsync(async transaction => await read(transaction, await exchange.OpenAsync(transaction)))
        : throw new RefusalException(Status400BadRequest, "An earlier version is read outside a transaction.");
}
