using System.CommandLine;
using ActorXml.Cli.Serving;

namespace ActorXml.Cli.Commands;

internal sealed class ListCommand : ToolCommand
{
    private readonly Option<bool> _json = JsonOption();

    public ListCommand()
        : base("list", "Print the documents' names", "actorxml list", "actorxml list --json") => Add(_json);

    public override async Task RunAsync(Call call)
    {
        var documents = call.HasStore ? await call.WithStoreAsync(store => ListAsync(store, call.Cancellation)) : [];
        if (call.Get(_json))
            call.PrintJson(documents);
        else
            documents.ForEach(document => call.Output.WriteLine(document.Name));
    }

    public override async Task RunAsync(Call call, ServerClient server)
    {
        string[] names = await server.ListAsync();
        if (!call.Get(_json))
        {
            Array.ForEach(names, call.Output.WriteLine);
            return;
        }

        var documents = new List<Listed>();
        foreach (string name in names)
        {
            if (await server.VersionAsync(name) is { } version)
                documents.Add(new(name, version));
        }

        call.PrintJson(documents);
    }

    private static async Task<List<Listed>> ListAsync(XmlStore store, CancellationToken cancellationToken)
    {
        var documents = new List<Listed>();
        foreach (string name in await store.ListAsync(cancellationToken))
        {
            using var snapshot = await store.ReadAsync(name, cancellationToken);
            documents.Add(new(name, snapshot.Version));
        }

        return documents;
    }

    private sealed record Listed(string Name, long Version);
}
