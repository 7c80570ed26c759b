namespace ActorXml.Server.Routes;

/// <summary>What a check found: one line for each fault.</summary>
internal sealed record CheckReport(int Documents, IReadOnlyList<string> Faults)
{
    public static async Task<CheckReport> OfAsync(XmlStore store, CancellationToken cancellationToken) =>
        new((await store.ListAsync(cancellationToken)).Count, await store.CheckAsync(cancellationToken));
}

/// <summary>Routes for looking after a store. They read its own data and write nothing but their answer.</summary>
internal static class StoreRoutes
{
    public static async Task CheckAsync(Exchange exchange) => await exchange.AnswerAsync(await CheckReport.OfAsync(exchange.Store, exchange.Aborted));

    public static async Task StatsAsync(Exchange exchange) => await exchange.AnswerAsync(await DocumentStats.OfAsync(exchange.Store, exchange.Name, exchange.Aborted));

    public static Task BackupAsync(Exchange exchange)
    {
        exchange.Response.ContentType = MediaTypes.Bytes;
        return exchange.Store.WithBackupSourceAsync(source => BackupStream.WriteAsync(source, exchange.Response.Body, exchange.Aborted), exchange.Aborted);
    }
}
