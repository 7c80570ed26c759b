using System.CommandLine;

namespace ActorXml.Cli.Commands;

/// <summary>A command that makes one commit to a document, if that changes anything, and prints the version that the document then has.</summary>
internal abstract class RevisionCommand(string name, string description, params string[] examples) : ToolCommand(name, description, examples)
{
    protected Argument<string> Document { get; } = DocumentArgument();

    protected async Task CommitAsync(Call call, Func<XmlStore, string, Task<long>> commit)
    {
        string name = call.Get(Document);
        var (before, after) = await call.WithStoreAsync(async store => (await store.GetVersionAtAsync(name, DateTimeOffset.MaxValue, call.Cancellation), await commit(store, name)));
        if (after == before)
            call.Say($"Nothing was committed, since '{name}' is like that already.");
        call.Output.WriteLine(after);
    }
}
