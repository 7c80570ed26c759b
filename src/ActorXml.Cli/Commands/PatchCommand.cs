using System.CommandLine;
using System.Xml.Linq;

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
        var (name, patch) = (call.Get(_name), Load(call));
        await using var store = await call.OpenAsync();
        await store.Backend.PatchAsync(name, patch, call.Cancellation);
        call.Say($"Applied {Sizes.Count(patch.Root!.Elements().Count(), "operation")} to '{name}'.");
    }

    private XDocument Load(Call call)
    {
        using var file = InputFile.Of(call.Get(_file), call);
        using var stream = file.Open();
        return Importer.ParsePatch(stream, file.Title, file.Path, call.StoreOptions.Limits, call.Cancellation);
    }
}
