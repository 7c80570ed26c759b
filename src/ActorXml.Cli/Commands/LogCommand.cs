using System.CommandLine;
using ActorXml.Files;
using ActorXml.Http;

namespace ActorXml.Cli.Commands;

/// <summary>Prints changes, one a line. <c>log</c> stops at the newest, and <c>watch</c> goes on.</summary>
internal sealed class LogCommand : ToolCommand
{
    private const int MaxBatch = 1000;

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(200);

    private readonly Argument<string> _name = DocumentArgument();
    private readonly Option<long?> _after;
    private readonly Option<string> _path = new("--path") { HelpName = "XPATH", Description = "Only changes at, above or within the nodes that this selects" };
    private readonly Option<bool> _json = JsonOption();
    private readonly bool _follows;

    private LogCommand(string name, string description, bool follows, params string[] examples)
        : base(name, description, examples)
    {
        (_follows, _after) = (follows, new("--after") { HelpName = "VERSION", Description = $"Start after this version [default: {(follows ? "the newest" : "all that are kept")}]" });
        Takes(_name, _after, _path, _json);
    }

    public static LogCommand Log() => new("log", "Print a document's changes: version, time, kind, author and patch", follows: false, "actorxml log bank.xml --after 1", "actorxml log bank.xml --json");

    public static LogCommand Watch() => new("watch", "Print a document's changes as they come", follows: true, "actorxml watch bank.xml --path '//account[@id=\"a7\"]'");

    /// <summary>A folder is watched in batches and closed in between, since one process at a time can have it and the writers need it too.</summary>
    public override async Task RunAsync(Call call)
    {
        var (name, after) = (call.Get(_name), call.Get(_after));
        XmlExpression? path = call.Get(_path) is { } text ? new(text) : null;
        bool polls = _follows && call.Server is null;
        for (bool first = true; ; first = false)
        {
            using var batch = new TextSpool();
            int count = 0;
            await using (var store = await (first ? call.OpenAsync() : call.OpenOrCreateAsync(wait: Timeout.InfiniteTimeSpan)))
            {
                if (!first && !(await store.ListAsync(call.Cancellation)).Contains(name))
                    return;
                using var newest = await store.ReadAsync(name, call.Cancellation);
                var changes = store.Backend.ChangesAsync(name, after ?? (_follows ? newest.Version : null), path, follow: _follows && !polls, call.Cancellation);
                await foreach (var change in changes.Take(polls ? MaxBatch : int.MaxValue))
                {
                    after = change.Version;
                    count++;
                    var line = call.Get(_json) ? ChangeEvent.JsonOf(change, "", "\n") : ChangeLine.Of(change);
                    if (polls)
                        batch.AddAll(line);
                    else
                        Print(call, line);
                }

                after = count < MaxBatch ? newest.Version : after;
            }

            Print(call, batch.Pieces);
            if (!polls)
                return;
            if (count < MaxBatch)
                await Task.Delay(PollInterval, call.Cancellation);
        }
    }

    private void Print(Call call, IEnumerable<string> text)
    {
        foreach (string piece in text)
            call.Output.Write(piece);
        if (_follows)
            call.Flush();
    }
}
