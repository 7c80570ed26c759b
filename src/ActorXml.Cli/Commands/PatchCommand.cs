using System.CommandLine;

namespace ActorXml.Cli.Commands;

internal sealed class PatchCommand : ToolCommand
{
    private readonly Argument<string> _name = DocumentArgument();
    private readonly Argument<string> _file = new("FILE") { Description = "The patch, or - for standard input" };

    public PatchCommand()
        : base("patch", "Apply an XML Patch (RFC 5261), all of it or nothing", "actorxml patch bank.xml changes.xml") =>
        Takes(_name, _file, Author);

    public override async Task RunAsync(Call call)
    {
        using var file = InputFile.Of(call.Get(_file), call);
        using var text = file.Open();
        var patch = new PatchSource(text, file.Title, file.Path);

        // A bad patch is refused before a folder is waited for. A server judges the text itself, within its own limits.
        if (call.Server is null)
            patch.Parse(call.StoreOptions.Limits, call.Cancellation);
        int? operations = await call.WithStoreAsync(store => store.Backend.PatchAsync(call.Get(_name), patch, call.Cancellation, Authored(call)));
        call.Say($"Applied {(operations is { } count ? Sizes.Count(count, "operation") : "the patch")} to '{call.Get(_name)}'.");
    }
}
