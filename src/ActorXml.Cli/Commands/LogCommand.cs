using System.CommandLine;
using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Xml.Linq;
using ActorXml.Cli.Serving;
using ActorXml.Server;
using ActorXml.Server.Routes;

namespace ActorXml.Cli.Commands;

/// <summary>Prints changes, one a line. <c>log</c> stops at the newest, and <c>watch</c> goes on.</summary>
internal sealed class LogCommand : ToolCommand
{
    private const int MaxBatch = 1000;

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(200);
    private static readonly JsonSerializerOptions JsonLine = new(JsonSerializerDefaults.Web) { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly Argument<string> _name = DocumentArgument();
    private readonly Option<long?> _after;
    private readonly Option<string> _path = new("--path") { HelpName = "XPATH", Description = "Only changes at, above or within the nodes that this selects" };
    private readonly Option<bool> _json = JsonOption();
    private readonly bool _follows;

    private LogCommand(string name, string description, bool follows, params string[] examples)
        : base(name, description, examples)
    {
        (_follows, _after) = (follows, new("--after") { HelpName = "VERSION", Description = $"Start after this version [default: {(follows ? "the newest" : "all that are kept")}]" });
        Add(_name);
        foreach (var option in (Option[])[_after, _path, _json])
            Add(option);
    }

    public static LogCommand Log() => new("log", "Print a document's changes: version, time, kind, author and patch", follows: false, "actorxml log bank.xml --after 1", "actorxml log bank.xml --json");

    public static LogCommand Watch() => new("watch", "Print a document's changes as they come", follows: true, "actorxml watch bank.xml --path '//account[@id=\"a7\"]'");

    /// <summary>The store is open only while a batch is read, since one process at a time can have it and the writers need it too.</summary>
    public override async Task RunAsync(Call call)
    {
        var (name, after) = (call.Get(_name), call.Get(_after));
        XmlExpression? path = call.Get(_path) is { } text ? new(text) : null;
        for (bool first = true; ; first = false)
        {
            var lines = new List<string>();
            await using (var store = await (first ? call.OpenAsync() : XmlStore.OpenAsync(call.StoreDirectory, call.StoreOptions with { StartsOnFirstWrite = true, OpenTimeout = Timeout.InfiniteTimeSpan }, call.Cancellation)))
            {
                if (!first && !(await store.ListAsync(call.Cancellation)).Contains(name))
                    return;
                using var newest = await store.ReadAsync(name, call.Cancellation);
                await foreach (var change in store.ReadHistoryAsync(name, after ?? (_follows ? newest.Version : null), path, call.Cancellation).Take(_follows ? MaxBatch : int.MaxValue))
                {
                    after = change.Version;
                    if (_follows)
                        lines.Add(Line(ChangeEvent.Of(change), call.Get(_json)));
                    else
                        call.Output.WriteLine(Line(ChangeEvent.Of(change), call.Get(_json)));
                }

                after = lines.Count < MaxBatch ? newest.Version : after;
            }

            lines.ForEach(call.Output.WriteLine);
            call.Flush();
            if (!_follows)
                return;
            if (lines.Count < MaxBatch)
                await Task.Delay(PollInterval, call.Cancellation);
        }
    }

    public override async Task RunAsync(Call call, ServerClient server)
    {
        (Parameter, string?)[] parameters = [(Parameter.After, call.Get(_after)?.ToString(CultureInfo.InvariantCulture)), (Parameter.Filter, call.Get(_path)), (Parameter.Once, _follows ? null : "true")];
        await foreach (var change in server.ReadChangesAsync(ServerClient.PathOf(call.Get(_name), "/changes", parameters)))
        {
            call.Output.WriteLine(Line(change, call.Get(_json)));
            call.Flush();
        }
    }

    private static string Line(ChangeEvent change, bool json) => json
        ? JsonSerializer.Serialize(change, JsonLine)
        : string.Create(CultureInfo.InvariantCulture, $"{change.Version}\t{change.Time}\t{change.Kind}\t{(change.Author is null ? "-" : string.Concat(change.Author.Select(letter => char.IsControl(letter) ? ' ' : letter)))}\t{OnOneLine(change.Patch)}");

    /// <summary>A line end becomes a character reference, except in a comment or an instruction, where XML has none.</summary>
    private static string OnOneLine(string patch) =>
        patch.Contains('\n') && XDocument.Parse(patch).DescendantNodes().Any(node => node is XComment or XProcessingInstruction && $"{node}".Contains('\n'))
            ? patch
            : patch.Replace("\n", "&#10;", StringComparison.Ordinal);
}
