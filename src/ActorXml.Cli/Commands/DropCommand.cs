using System.CommandLine;

namespace ActorXml.Cli.Commands;

internal sealed class DropCommand : ToolCommand
{
    private readonly Argument<string> _name = DocumentArgument();

    public DropCommand()
        : base("drop", "Remove a document with its history", "actorxml drop bank.xml") => Takes(_name, Author);

    public override async Task RunAsync(Call call)
    {
        await using var store = await call.OpenAsync();
        await store.Backend.DropAsync(call.Get(_name), Authored(call), call.Cancellation);
        call.Say($"Dropped '{call.Get(_name)}'.");
    }
}
