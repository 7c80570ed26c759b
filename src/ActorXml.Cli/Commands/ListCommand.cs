using System.CommandLine;

namespace ActorXml.Cli.Commands;

internal sealed class ListCommand : ToolCommand
{
    private readonly Option<bool> _json = JsonOption();

    public ListCommand()
        : base("list", "Print the documents' names", "actorxml list", "actorxml list --json") => Takes(_json);

    public override async Task RunAsync(Call call)
    {
        if (call.Get(_json))
        {
            call.PrintJson(call.HasStore ? await call.WithStoreAsync(store => WithVersionsAsync(store, call.Cancellation)) : []);
            return;
        }

        foreach (string name in call.HasStore ? await call.WithStoreAsync(store => store.ListAsync(call.Cancellation)) : [])
            call.Output.WriteLine(name);
    }

    private static async Task<List<Listed>> WithVersionsAsync(XmlStore store, CancellationToken cancellationToken)
    {
        var documents = new List<Listed>();
        foreach (string name in await store.ListAsync(cancellationToken))
        {
            try
            {
                using var snapshot = await store.ReadAsync(name, cancellationToken);
                documents.Add(new(name, snapshot.Version));
            }
            catch (DocumentNotFoundException)
            {
                // Another client of the server has just dropped it.
            }
        }

        return documents;
    }

    private sealed record Listed(string Name, long Version);
}
