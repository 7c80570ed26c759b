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
        int changed = await call.WithStoreAsync(async store =>
        {
            int count = await store.RunAsync(async tx => await (await tx.OpenAsync(name, call.Cancellation)).UpdateAsync(statement, call.Cancellation), null, call.Cancellation);
            if (count == 0)
            {
                using var snapshot = await store.ReadAsync(name, call.Cancellation);
                call.Say($"actorxml: warning: The statement matched nothing. {QueryCommand.HintFor(statement, snapshot)}".TrimEnd());
            }

            return count;
        });
        call.Output.WriteLine($"{Sizes.Count(changed, "node")} changed");
    }

    public override async Task RunAsync(Call call, ServerClient server)
    {
        var (path, body) = _statement.Request(call, call.Get(_name), "/update");
        int changed = (await server.ReadJsonAsync<Updated>(HttpMethod.Post, path, body)).Changed;
        if (changed == 0)
            call.Say("actorxml: warning: The statement matched nothing.");
        call.Output.WriteLine($"{Sizes.Count(changed, "node")} changed");
    }

    private sealed record Updated(int Changed);
}
