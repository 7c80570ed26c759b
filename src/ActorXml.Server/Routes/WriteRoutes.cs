namespace ActorXml.Server.Routes;

internal static class WriteRoutes
{
    public static Task PutAsync(Exchange exchange) => exchange.Text(Parameter.Base) is null ? ImportAsync(exchange) : HistoryRoutes.SaveAsync(exchange);

    public static Task DeleteAsync(Exchange exchange) => exchange.EditAsync(async transaction =>
    {
        if (await transaction.LockDocumentAsync(exchange.Name, exchange.Aborted) is { } version)
            exchange.Preconditions.Require(version);
        await transaction.DropAsync(exchange.Name, exchange.Aborted);
        return true;
    });

    public static async Task PatchAsync(Exchange exchange)
    {
        var patch = await RequestBodies.PatchAsync(exchange);
        await exchange.EditAsync(async transaction =>
        {
            await (await exchange.OpenAsync(transaction)).PatchAsync(patch, exchange.Aborted);
            return true;
        });
    }

    public static async Task UpdateAsync(Exchange exchange)
    {
        var statement = await RequestBodies.ExpressionAsync(exchange);
        int changed = await exchange.EditAsync(async transaction => await (await exchange.OpenAsync(transaction)).UpdateAsync(statement, exchange.Aborted));
        await exchange.AnswerAsync(new { Changed = changed });
    }

    private static async Task ImportAsync(Exchange exchange)
    {
        string? warning = null;
        var (body, files) = await RequestBodies.DocumentAsync(exchange);

        // No option that names a file or a folder may come from a request.
        var options = new ImportOptions { Replace = true, Validate = exchange.Flag(Parameter.Validate), Cooperative = exchange.Flag(Parameter.Cooperative), Sent = files, Warn = text => warning = text };
        long? replaced = await (exchange.TransactionId is null ? PutAloneAsync(exchange, body, options) : exchange.InTransactionAsync(async transaction =>
        {
            // The transaction goes on after a refusal, so the refusal must come before the import.
            long? version = await transaction.LockDocumentAsync(exchange.Name, exchange.Aborted);
            exchange.Preconditions.Require(version);
            await transaction.ImportAsync(exchange.Name, body, options, exchange.Aborted);
            return version;
        }));
        exchange.Response.StatusCode = replaced is null ? Status201Created : Status204NoContent;

        // The store's own words have the document's name in them, which a header may not be able to hold.
        if (warning is not null)
            exchange.Response.Headers.Warning = "299 - \"The replacement has dropped the document's schema. To keep it, save with ?base= instead.\"";
    }

    /// <summary>No lock is held while the body arrives. It can be read only once, so an abort is the caller's to run again.</summary>
    private static async Task<long?> PutAloneAsync(Exchange exchange, Stream body, ImportOptions options)
    {
        if (exchange.Preconditions.Any)
            exchange.Preconditions.Require(await VersionNowAsync(exchange));
        await using var transaction = await exchange.Store.BeginAsync(exchange.TransactionOptions, exchange.Aborted);
        await transaction.ImportAsync(exchange.Name, body, options, exchange.Aborted);
        long? replaced = await transaction.LockDocumentAsync(exchange.Name, exchange.Aborted);
        exchange.Preconditions.Require(replaced);
        await transaction.CommitAsync(exchange.Aborted);
        exchange.Tag(transaction.GetCommittedVersion(exchange.Name));
        return replaced;
    }

    /// <summary>Only spares the upload of a body that would be refused.</summary>
    private static async Task<long?> VersionNowAsync(Exchange exchange)
    {
        try
        {
            using var snapshot = await exchange.Store.ReadAsync(exchange.Name, exchange.Aborted);
            return snapshot.Version;
        }
        catch (DocumentNotFoundException)
        {
            return null;
        }
    }
}
