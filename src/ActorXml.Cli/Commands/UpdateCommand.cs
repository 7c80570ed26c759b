using System.CommandLine;
using ActorXml.Cli.Serving;

namespace ActorXml.Cli.Commands;

internal sealed class UpdateCommand : ToolCommand
{
    private readonly Argument<string> _name = DocumentArgument();
    private readonly ExpressionArguments _statement = new("STATEMENT", "An XQuery Update statement");

    public UpdateCommand()
        : base("update", "Run an XQuery Update statement as one transaction", "actorxml update bank.xml 'replace value of node //account[@id=$id]/@balance with 900' --var id=a7")
    {
        Add(_name);
        _statement.AddTo(this);
    }

    public override async Task RunAsync(Call call)
    {
        var (name, statement) = (call.Get(_name), _statement.Read(call));
        var (changed, hint) = await call.WithStoreAsync(async store =>
        {
            int count = await store.RunAsync(async tx => await (await tx.OpenAsync(name, call.Cancellation)).UpdateAsync(statement, call.Cancellation), null, call.Cancellation);
            using var snapshot = count == 0 ? await store.ReadAsync(name, call.Cancellation) : null;
            return (count, snapshot is null ? null : QueryCommand.HintFor(statement, snapshot));
        });
        Report(call, changed, hint);
    }

    public override async Task RunAsync(Call call, ServerClient server)
    {
        var (path, body) = _statement.Request(call, call.Get(_name), "/update");
        Report(call, (await server.ReadJsonAsync<Updated>(HttpMethod.Post, path, body)).Changed, null);
    }

    private static void Report(Call call, int changed, string? hint)
    {
        if (changed == 0)
            call.Say($"actorxml: warning: The statement matched nothing. {hint}".TrimEnd());
        call.Output.WriteLine($"{Sizes.Count(changed, "node")} changed");
    }

    private sealed record Updated(int Changed);
}
