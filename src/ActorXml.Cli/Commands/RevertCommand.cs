using System.CommandLine;

namespace ActorXml.Cli.Commands;

internal sealed class RevertCommand : RevisionCommand
{
    private readonly Option<string> _to = Versions.Option("--to", "The version to restore, or a time such as '2026-03-01 14:30'");

    public RevertCommand()
        : base("revert", "Restore an earlier version as a new commit, and print the new version", "actorxml revert bank.xml --to 1")
    {
        _to.Required = true;
        Takes(Document, _to, Author);
    }

    public override Task RunAsync(Call call)
    {
        var to = Versions.Of(call, _to)!.Value;
        return CommitAsync(call, async (store, name) => await store.RevertAsync(name, await to.InAsync(store, name, call.Cancellation), Authored(call), call.Cancellation));
    }
}
