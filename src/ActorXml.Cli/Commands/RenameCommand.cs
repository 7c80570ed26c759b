using System.CommandLine;

namespace ActorXml.Cli.Commands;

internal sealed class RenameCommand : ToolCommand
{
    private readonly Argument<string> _old = new("OLD") { Description = "The document's name" };
    private readonly Argument<string> _new = new("NEW") { Description = "A name that no document has" };

    public RenameCommand()
        : base("rename", "Give a document another name; it keeps its history and its schema", "actorxml rename bank.xml accounts.xml") => Takes(_old, _new, Author);

    public override async Task RunAsync(Call call)
    {
        await call.WithStoreAsync(store => store.RenameAsync(call.Get(_old), call.Get(_new), Authored(call), call.Cancellation));
        call.Say($"Renamed '{call.Get(_old)}' to '{call.Get(_new)}'.");
    }
}
