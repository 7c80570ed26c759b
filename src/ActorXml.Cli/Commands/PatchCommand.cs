using System.CommandLine;
using System.Xml.Linq;
using ActorXml.Cli.Serving;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;
using ActorXml.Files;
using ActorXml.Server.Routes;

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
        await store.RunAsync(async tx => await (await tx.OpenAsync(name, call.Cancellation)).PatchAsync(patch, call.Cancellation), null, call.Cancellation);
        call.Say($"Applied {Sizes.Count(patch.Root!.Elements().Count(), "operation")} to '{name}'.");
    }

    public override async Task RunAsync(Call call, ServerClient server)
    {
        using var file = InputFile.Of(call.Get(_file), call);
        await server.DoAsync(HttpMethod.Patch, ServerClient.PathOf(call.Get(_name)), ServerClient.Body(file.Open(), MediaTypes.Patch));
        call.Say($"Applied the patch to '{call.Get(_name)}'.");
    }

    private XDocument Load(Call call)
    {
        using var file = InputFile.Of(call.Get(_file), call);
        using var stream = file.Open();
        return PatchText.Load(stream, new ParseOptions(file.Title, call.StoreOptions.Limits) { Files = new AllowedFiles(file.Path, []), Cancellation = call.Cancellation });
    }
}
