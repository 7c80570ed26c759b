namespace ActorXml.Server.Routes;

internal static class TransactionRoutes
{
    public static async Task BeginAsync(Exchange exchange)
    {
        string id = await exchange.Served.Transactions.BeginAsync(() => exchange.Store.BeginAsync(exchange.TransactionOptions, exchange.Aborted));
        exchange.Response.Headers.Location = $"{exchange.Prefix}/transactions/{id}";
        await exchange.AnswerAsync(new { Id = id });
    }

    public static Task CommitAsync(Exchange exchange) => exchange.Served.Transactions.CommitAsync(exchange.TransactionId!, exchange.Aborted);

    public static Task RollbackAsync(Exchange exchange) => exchange.Served.Transactions.RollbackAsync(exchange.TransactionId!);
}
