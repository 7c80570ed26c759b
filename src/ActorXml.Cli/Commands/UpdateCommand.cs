using ActorXml.Cli.Serving;

namespace ActorXml.Cli.Commands;

internal sealed class UpdateCommand() : ExpressionCommand(
    "update",
    "Run an XQuery Update statement as one transaction",
    new("STATEMENT", "An XQuery Update statement"),
    "actorxml update bank.xml 'replace value of node //account[@id=$id]/@balance with 900' --var id=a7")
{
    protected override async Task RunAsync(Call call, string name, XmlExpression expression)
    {
        var (changed, hint) = await call.WithStoreAsync(async store =>
        {
            int count = await store.RunAsync(async tx => await (await tx.OpenAsync(name, call.Cancellation)).UpdateAsync(expression, call.Cancellation), null, call.Cancellation);
            using var snapshot = count == 0 ? await store.ReadAsync(name, call.Cancellation) : null;
            return (count, snapshot is null ? null : QueryCommand.HintFor(expression, snapshot));
        });
        Report(call, changed, hint);
    }

    protected override async Task SendAsync(Call call, ServerClient server, string path, HttpContent body) =>
        Report(call, (await server.ReadJsonAsync<Updated>(HttpMethod.Post, path, body)).Changed, null);

    private static void Report(Call call, int changed, string? hint)
    {
        if (changed == 0)
            call.Say($"actorxml: warning: The statement matched nothing. {hint}".TrimEnd());
        call.Output.WriteLine($"{Sizes.Count(changed, "node")} changed");
    }

    private sealed record Updated(int Changed);
}
