using System.CommandLine;

namespace ActorXml.Cli.Commands;

internal sealed class PatchCommand : ToolCommand
{
    private readonly Argument<string> _name = DocumentArgument();
    private readonly Argument<string> _file = new("FILE") { Description = "The patch, or - for standard input" };

    public PatchCommand()
        : base("patch", "Apply an XML Patch (RFC 5261), all of it or nothing", "actorxml patch bank.xml changes.xml")
    {
        Add(_name);
        Add(_file);
    }

    public override async Task RunAsync(Call call)
    {
        using var file = InputFile.Of(call.Get(_file), call);
        using var patch = file.Open();
        int? operations = await call.WithStoreAsync(store => store.Backend.PatchAsync(call.Get(_name), patch, file.Path, call.Cancellation));
        call.Say($"Applied {(operations is { } count ? Sizes.Count(count, "operation") : "the patch")} to '{call.Get(_name)}'.");
    }
}
