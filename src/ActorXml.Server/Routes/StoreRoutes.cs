namespace ActorXml.Server.Routes;

/// <summary>Routes for looking after a store. They read its own data and write nothing but their answer.</summary>
internal static class StoreRoutes
{
    public static async Task CheckAsync(Exchange exchange) =>
        await exchange.AnswerAsync(new { Documents = (await exchange.Store.ListAsync(exchange.Aborted)).Count, Faults = await exchange.Store.CheckAsync(exchange.Aborted) });

    public static async Task StatsAsync(Exchange exchange) => await exchange.AnswerAsync(await exchange.Store.Backend.StatsAsync(exchange.Name, exchange.Aborted));

    public static Task BackupAsync(Exchange exchange)
    {
        exchange.Response.ContentType = MediaTypes.Bytes;
        return exchange.Store.Backend.WithBackupSourceAsync(source => BackupStream.WriteAsync(source, exchange.Response.Body, exchange.Aborted), exchange.Aborted);
    }
}
