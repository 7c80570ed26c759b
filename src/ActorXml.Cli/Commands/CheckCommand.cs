using ActorXml.Cli.Serving;
using ActorXml.Server.Routes;

namespace ActorXml.Cli.Commands;

internal sealed class CheckCommand() : ToolCommand("check", "Verify checksums, labels and indexes, and print each fault", "actorxml check")
{
    public override async Task RunAsync(Call call) => Print(call, await call.WithStoreAsync(store => CheckReport.OfAsync(store, call.Cancellation)));

    public override async Task RunAsync(Call call, ServerClient server) => Print(call, await server.ReadJsonAsync<CheckReport>(HttpMethod.Get, "check"));

    private static void Print(Call call, CheckReport report)
    {
        var (documents, faults) = report;
        foreach (string fault in faults)
            call.Output.WriteLine(fault);
        if (faults.Count > 0)
            throw new ActorXmlException($"The store is damaged: {Sizes.Count(faults.Count, "fault")}. Export the documents that are sound, and restore the others from a backup.");
        call.Output.WriteLine($"ok: {Sizes.Count(documents, "document")} checked");
    }
}
