using System.CommandLine;

namespace ActorXml.Cli.Commands;

internal sealed class BackupCommand : ToolCommand
{
    private readonly Argument<string> _folder = new("DIR") { Description = "A new or empty folder" };

    public BackupCommand()
        : base("backup", "Copy the store into a folder, which then opens as a store", "actorxml backup ../monday") => Takes(_folder);

    public override async Task RunAsync(Call call)
    {
        await using var store = await call.OpenAsync();
        await store.BackupAsync(call.Get(_folder), call.Cancellation);
        await using var copy = await XmlStore.OpenAsync(call.Get(_folder), new() { StartsOnFirstWrite = true }, call.Cancellation);
        call.Say($"Backed up {Sizes.Count((await copy.ListAsync()).Count, "document")} to '{call.Get(_folder)}'.");
    }
}
