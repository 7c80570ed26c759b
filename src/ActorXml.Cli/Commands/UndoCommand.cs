using System.CommandLine;

namespace ActorXml.Cli.Commands;

internal sealed class UndoCommand : RevisionCommand
{
    private readonly Argument<string> _version = new("VERSION") { Description = "The change, by the version that it made or by its time" };

    public UndoCommand()
        : base("undo", "Take back one change and keep the later ones, and print the new version", "actorxml undo bank.xml 2") =>
        Takes(Document, _version, Author);

    public override Task RunAsync(Call call)
    {
        var change = Versions.Parse(_version.Name, call.Get(_version));
        return CommitAsync(call, async (store, name) => await store.UndoAsync(name, await change.InAsync(store, name, call.Cancellation), Authored(call), call.Cancellation));
    }
}
