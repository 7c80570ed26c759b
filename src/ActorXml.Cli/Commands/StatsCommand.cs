using System.CommandLine;
using ActorXml.Cli.Serving;
using ActorXml.Server;

namespace ActorXml.Cli.Commands;

internal sealed class StatsCommand : ToolCommand
{
    private static readonly string[] Header = ["version", "nodes", "path classes", "pages", "index pages", "labels", "compressed to", "on disk", "document"];

    private readonly Argument<string[]> _names = new("NAME") { Description = "Documents to describe [default: all]" };
    private readonly Option<bool> _json = JsonOption();

    public StatsCommand()
        : base("stats", "Show how the documents are stored", "actorxml stats", "actorxml stats bank.xml --json")
    {
        Add(_names);
        Add(_json);
    }

    public override async Task RunAsync(Call call)
    {
        var documents = await call.WithStoreAsync(store => MeasureAsync(store, call.Get(_names), call.Cancellation));
        var folder = new DirectoryInfo(call.StoreDirectory);
        Print(call, folder.FullName, folder.EnumerateFiles().Sum(file => file.Exists ? file.Length : 0), documents);
    }

    /// <summary>A server does not tell the size of its files.</summary>
    public override async Task RunAsync(Call call, ServerClient server)
    {
        var documents = new List<DocumentStats>();
        foreach (string name in call.Get(_names) is { Length: > 0 } names ? names : await server.ListAsync())
            documents.Add(await server.ReadJsonAsync<DocumentStats>(HttpMethod.Get, ServerClient.PathOf(name, "/stats")));
        Print(call, call.ServerUrl!, null, documents);
    }

    private void Print(Call call, string store, long? bytesOnDisk, List<DocumentStats> documents)
    {
        if (call.Get(_json))
        {
            call.PrintJson(new { Store = store, BytesOnDisk = bytesOnDisk, Documents = documents });
            return;
        }

        List<string[]> rows = [Header, .. documents.Select(Row)];
        int[] widths = [.. Header.Select((_, column) => rows.Max(row => row[column].Length))];
        rows.ForEach(row => call.Output.WriteLine(string.Join("  ", row[..^1].Select((cell, column) => cell.PadLeft(widths[column])).Append(row[^1]))));
        if (bytesOnDisk is { } bytes)
            call.Output.WriteLine($"The store in '{store}' takes {Sizes.Text(bytes)}.");
    }

    private static string[] Row(DocumentStats stats) =>
    [
        $"{stats.Version}", $"{stats.Nodes}", $"{stats.PathClasses}", $"{stats.Pages}", $"{stats.IndexPages}",
        Sizes.Text(stats.LabelBytes), $"{100 * stats.StoredLabelBytes / stats.LabelBytes}%", Sizes.Text(stats.BytesOnDisk), stats.Name,
    ];

    private static async Task<List<DocumentStats>> MeasureAsync(XmlStore store, string[] names, CancellationToken cancellationToken)
    {
        var documents = new List<DocumentStats>();
        foreach (string name in names.Length > 0 ? names : await store.ListAsync(cancellationToken))
            documents.Add(await DocumentStats.OfAsync(store, name, cancellationToken));
        return documents;
    }
}
