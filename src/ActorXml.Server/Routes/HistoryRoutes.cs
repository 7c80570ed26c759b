using System.Globalization;

namespace ActorXml.Server.Routes;

/// <summary>Routes that save a file, or read or use a document's past. Each that writes is a transaction of its own, and answers with the version as its ETag.</summary>
internal static class HistoryRoutes
{
    public static async Task SaveAsync(Exchange exchange)
    {
        if (exchange.TransactionId is not null)
            throw new RefusalException(Status400BadRequest, "A file is saved outside a transaction.");
        if (exchange.Flag(Parameter.Validate) || exchange.Flag(Parameter.Cooperative))
            throw NoSettings();
        long? origin = exchange.Text(Parameter.Base) is HttpStore.CurrentVersion ? null : await exchange.VersionAsync(Parameter.Base);
        var (body, files) = await RequestBodies.DocumentAsync(exchange);
        var request = new SaveRequest(new(body, null), origin, exchange.TransactionOptions)
        {
            Sent = files.Schema is null ? files : throw NoSettings(),
            Require = exchange.Preconditions.Any ? version => exchange.Preconditions.Require(version) : null,
            Merged = () => exchange.Response.Headers.Warning = "299 - \"The file was merged with later changes. Get the document again before you edit on.\"",
        };
        exchange.Tag(await exchange.Store.Backend.SaveAsync(exchange.Name, request, exchange.Aborted));
        exchange.Response.StatusCode = Status204NoContent;
    }

    public static async Task RevertAsync(Exchange exchange) =>
        exchange.Tag(await exchange.Store.RevertAsync(exchange.Name, await RequiredVersionAsync(exchange, Parameter.RevertTo), OptionsOf(exchange), exchange.Aborted));

    public static async Task UndoAsync(Exchange exchange) =>
        exchange.Tag(await exchange.Store.UndoAsync(exchange.Name, await RequiredVersionAsync(exchange, Parameter.Undone), OptionsOf(exchange), exchange.Aborted));

    public static async Task RenameAsync(Exchange exchange) =>
        exchange.Tag(await exchange.Store.RenameAsync(exchange.Name, exchange.Text(Parameter.NewName) ?? throw Missing(Parameter.NewName), OptionsOf(exchange), exchange.Aborted));

    public static async Task PutSchemaAsync(Exchange exchange)
    {
        bool validate = exchange.Text(Parameter.Enforce) is null || exchange.Flag(Parameter.Enforce);
        var sent = await RequestBodies.SchemaAsync(exchange);
        if (sent.Schema is null && !validate)
            throw new RefusalException(Status400BadRequest, "The request has no schema. To remove the document's, use DELETE.");
        exchange.Tag(await exchange.Store.Backend.SetSchemaAsync(exchange.Name, new() { Validate = validate, Author = OptionsOf(exchange).Author, Sent = sent }, exchange.Aborted));
    }

    public static async Task DeleteSchemaAsync(Exchange exchange) => exchange.Tag(await exchange.Store.SetSchemaAsync(exchange.Name, null, validate: false, OptionsOf(exchange), exchange.Aborted));

    public static async Task DiffAsync(Exchange exchange)
    {
        var difference = await exchange.Store.DiffAsync(exchange.Name, await RequiredVersionAsync(exchange, Parameter.From), await exchange.VersionAsync(Parameter.To), exchange.Aborted);
        await exchange.AnswerAsync(new { difference.Edits, Patch = string.Concat(difference.PatchText) });
    }

    public static async Task VersionAsync(Exchange exchange)
    {
        long version = await exchange.Store.GetVersionAtAsync(exchange.Name, exchange.Time(Parameter.AtTime) ?? DateTimeOffset.MaxValue, exchange.Aborted);
        exchange.Tag(version);
        await exchange.AnswerAsync(new { Version = version });
    }

    public static async Task DescribeAsync(Exchange exchange) => await exchange.AnswerAsync(await exchange.Store.DescribeHistoryAsync(exchange.Name, exchange.Aborted));

    public static async Task TrimAsync(Exchange exchange)
    {
        RefusePreconditions(exchange);
        int? keep = exchange.Text(Parameter.Keep) is not { } text ? null
            : int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int count) ? count
            : throw Exchange.Mistake(Parameter.Keep.Name, "a number", text);
        var before = exchange.Time(Parameter.Before);
        if (keep is null && before is null)
            throw new RefusalException(Status400BadRequest, "Give 'keep' or 'before' in the URL.");
        await exchange.AnswerAsync(await exchange.Store.TrimHistoryAsync(exchange.Name, keep, before, exchange.Aborted));
    }

    private static TransactionOptions OptionsOf(Exchange exchange)
    {
        RefusePreconditions(exchange);
        return exchange.TransactionOptions;
    }

    /// <summary>To pass over one would be to write what the caller has forbidden.</summary>
    private static void RefusePreconditions(Exchange exchange)
    {
        if (exchange.Preconditions.Any)
            throw new RefusalException(Status400BadRequest, "This route takes neither If-Match nor If-None-Match.");
    }

    private static async Task<long> RequiredVersionAsync(Exchange exchange, Parameter parameter) => await exchange.VersionAsync(parameter) ?? throw Missing(parameter);

    private static RefusalException Missing(Parameter parameter) => new(Status400BadRequest, $"The parameter '{parameter.Name}' is missing.");

    private static RefusalException NoSettings() => new(Status400BadRequest, "A save keeps the document's schema and settings, so 'base' goes with no schema, 'validate' or 'cooperative'.");
}
