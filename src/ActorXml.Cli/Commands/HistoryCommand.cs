using System.CommandLine;

namespace ActorXml.Cli.Commands;

internal sealed class HistoryCommand : ToolCommand
{
    private readonly Argument<string> _name = DocumentArgument();
    private readonly Option<int?> _keep = new("--keep") { HelpName = "N", Description = "Delete all but the last N changes, and keep no more than that from now on" };
    private readonly Option<string> _before = new("--before") { HelpName = "TIME", Description = "Delete the changes before this time" };
    private readonly Option<bool> _json = JsonOption();

    public HistoryCommand()
        : base("history", "Show how much of a document's history is kept, or trim it", "actorxml history bank.xml", "actorxml history bank.xml --keep 100") =>
        Takes(_name, _keep, _before, _json);

    public override async Task RunAsync(Call call)
    {
        var (keep, before) = (call.Get(_keep), Versions.TimeOf(call, _before));
        if (keep <= 0)
            throw new WrongCallException("--keep takes 1 or more.");
        var history = await call.WithStoreAsync(store => store.TrimHistoryAsync(call.Get(_name), keep, before, call.Cancellation));
        if (call.Get(_json))
        {
            call.PrintJson(history);
            return;
        }

        call.Output.WriteLine($"newest version  {history.Version}");
        call.Output.WriteLine($"oldest version  {history.OldestVersion}{(history.OldestTime is { } time ? $", of {Times.Text(time)}" : "")}");
        call.Output.WriteLine($"changes         {history.Changes}, of at most {history.MaxChanges}");
        call.Output.WriteLine($"size            {Sizes.Text(history.Bytes)}, of at most about {Sizes.Text(history.MaxBytes)}");
    }
}
