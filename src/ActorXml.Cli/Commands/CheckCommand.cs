namespace ActorXml.Cli.Commands;

internal sealed class CheckCommand() : ToolCommand("check", "Verify checksums, labels and indexes, and print each fault", "actorxml check")
{
    public override async Task RunAsync(Call call)
    {
        var (documents, faults) = await call.WithStoreAsync(async store => ((await store.ListAsync(call.Cancellation)).Count, await store.CheckAsync(call.Cancellation)));
        foreach (string fault in faults)
            call.Output.WriteLine(fault);
        if (faults.Count > 0)
            throw new ActorXmlException($"The store is damaged: {Sizes.Count(faults.Count, "fault")}. Export the documents that are sound, and restore the others from a backup.");
        call.Output.WriteLine($"ok: {Sizes.Count(documents, "document")} checked");
    }
}
