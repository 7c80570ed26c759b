using System.CommandLine;

namespace ActorXml.Cli.Commands;

internal sealed class StatsCommand : ToolCommand
{
    private static readonly string[] Header = ["version", "nodes", "path classes", "pages", "index pages", "labels", "compressed to", "on disk", "history", "oldest version", "document"];

    private readonly Argument<string[]> _names = new("NAME") { Description = "Documents to describe [default: all]" };
    private readonly Option<bool> _json = JsonOption();

    public StatsCommand()
        : base("stats", "Show how the documents are stored", "actorxml stats", "actorxml stats bank.xml --json") =>
        Takes(_names, _json);

    public override async Task RunAsync(Call call)
    {
        var documents = await call.WithStoreAsync(open => MeasureAsync(open, call.Get(_names), call.Cancellation));
        var (store, bytesOnDisk) = (call.StoreTitle, call.BytesOnDisk);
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
        Sizes.Text(stats.LabelBytes), $"{100 * stats.StoredLabelBytes / stats.LabelBytes}%", Sizes.Text(stats.BytesOnDisk),
        stats.History is { } history ? Sizes.Text(history.Bytes) : "-", $"{stats.History?.OldestVersion}", stats.Name,
    ];

    private static async Task<List<DocumentStats>> MeasureAsync(XmlStore store, string[] names, CancellationToken cancellationToken)
    {
        var documents = new List<DocumentStats>();
        foreach (string name in names.Length > 0 ? names : await store.ListAsync(cancellationToken))
            documents.Add(await store.Backend.StatsAsync(name, cancellationToken));
        return documents;
    }
}
