namespace ActorXml.Server.Routes;

internal static class TransactionRoutes
{
    public static async Task BeginAsync(Exchange exchange)
    {
        string id = await exchange.Served.Transactions.BeginAsync(() => exchange.Store.BeginAsync(exchange.TransactionOptions, exchange.Aborted));
        exchange.Response.StatusCode = Status201Created;
        exchange.Response.Headers.Location = $"{exchange.Prefix}/transactions/{id}";
        await exchange.AnswerAsync(new { Id = id });
    }

    public static async Task CommitAsync(Exchange exchange)
    {
        await exchange.Served.Transactions.CommitAsync(exchange.TransactionId!, exchange.Aborted);
        exchange.Response.StatusCode = Status204NoContent;
    }

    public static async Task RollbackAsync(Exchange exchange)
    {
        await exchange.Served.Transactions.RollbackAsync(exchange.TransactionId!);
        exchange.Response.StatusCode = Status204NoContent;
    }
}
