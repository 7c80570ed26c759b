using System.CommandLine;
using ActorXml.Cli.Serving;
using ActorXml.Journal;
using ActorXml.Server;

namespace ActorXml.Cli.Commands;

internal sealed class BackupCommand : ToolCommand
{
    private readonly Argument<string> _folder = new("DIR") { Description = "A new or empty folder" };

    public BackupCommand()
        : base("backup", "Copy the store into a folder, which then opens as a store", "actorxml backup ../monday") => Add(_folder);

    public override async Task RunAsync(Call call)
    {
        await using var store = await call.OpenAsync();
        await store.BackupAsync(call.Get(_folder), call.Cancellation);
        Report(call, (await store.ListAsync()).Count);
    }

    /// <summary>The server sends the documents, and the folder is written here.</summary>
    public override async Task RunAsync(Call call, ServerClient server)
    {
        await Backup.WriteAsync(
            call.Get(_folder),
            async write =>
            {
                using var response = await server.SendAsync(HttpMethod.Get, "backup");
                await using var hangUp = call.Cancellation.Register(response.Dispose);
                await write(BackupStream.Read(await response.Content.ReadAsStreamAsync(call.Cancellation)));
            },
            call.Cancellation);
        await using var copy = await XmlStore.OpenAsync(call.Get(_folder), new() { StartsOnFirstWrite = true }, call.Cancellation);
        Report(call, (await copy.ListAsync()).Count);
    }

    private void Report(Call call, int documents) => call.Say($"Backed up {Sizes.Count(documents, "document")} to '{call.Get(_folder)}'.");
}
