namespace ActorXml.Server.Routes;

internal static class HealthRoute
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    /// <summary>The route needs no token, so a failure's own message, which may name a path or a host, is not passed on.</summary>
    public static async Task GetAsync(Exchange exchange)
    {
        if (exchange.Store.Backend.IsDiskFull())
            throw new RefusalException(Status503ServiceUnavailable, "The store's disk is full. It can be read, and a document can be dropped to make room.");
        try
        {
            await ProbeAsync(exchange.Store, exchange.Aborted).WaitAsync(Patience, exchange.Served.Stopping);
        }
        catch (Exception failure) when (failure is ActorXmlException or TimeoutException or OperationCanceledException)
        {
            throw new RefusalException(Status503ServiceUnavailable, "The store cannot serve now.");
        }

        await exchange.AnswerAsync(new { Status = "ok" });
    }

    /// <summary>A transaction needs the log, and the list needs every partition. Neither takes a lock.</summary>
    private static async Task ProbeAsync(XmlStore store, CancellationToken cancellationToken)
    {
        await store.RunAsync(_ => Task.CompletedTask, new() { Name = "health check" }, cancellationToken);
        await store.ListAsync(cancellationToken);
    }
}
