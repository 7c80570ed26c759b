using System.CommandLine;
using ActorXml.Files;
using ActorXml.Http;

namespace ActorXml.Cli.Commands;

/// <summary>Prints changes, one a line. <c>log</c> stops at the newest, and <c>watch</c> goes on.</summary>
internal sealed class LogCommand : ToolCommand
{
    private const int MaxBatch = 1000;

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(200);

    private readonly Argument<string?> _name = new("NAME") { Description = "The document's name", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<bool> _all = new("--all") { Description = "The changes of every document, in commit order, each with the document's name" };
    private readonly Option<string> _prefix = new("--prefix") { HelpName = "PREFIX", Description = "With --all, only documents whose names start with this" };
    private readonly Option<string> _after;
    private readonly Option<string> _since = new("--since") { HelpName = "TIME", Description = "Only changes from this time on" };
    private readonly Option<string> _author = new("--author") { HelpName = "NAME", Description = "Only this author's changes" };
    private readonly Option<string> _path = new("--path") { HelpName = "XPATH", Description = "Only changes at, above or within the nodes that this selects" };
    private readonly Option<string[]> _namespaces = new("--ns") { HelpName = "PREFIX=URI", Description = "Bind a prefix for --path; those of the root element need no binding" };
    private readonly Option<bool> _edits = new("--edits") { Description = "Say what each change did, in place of its patch" };
    private readonly Option<bool> _json = JsonOption();
    private readonly bool _follows;

    private LogCommand(string name, string description, bool follows, params string[] examples)
        : base(name, description, examples)
    {
        _follows = follows;
        _after = Versions.Option("--after", $"Start after this, or with --all after a position from --json [default: {(follows ? "the newest" : "all that are kept")}]");
        Takes(_name, _all, _prefix, _after, _since, _author, _path, _namespaces, _edits, _json);
    }

    public static LogCommand Log() => new(
        "log", "Print a document's changes: version, time, kind, author and patch", follows: false, "actorxml log bank.xml --edits", "actorxml log --all --author ann --since 2026-03-01 --json");

    public static LogCommand Watch() => new("watch", "Print a document's changes as they come", follows: true, "actorxml watch bank.xml --path '//account[@id=\"a7\"]'", "actorxml watch --all --prefix books/");

    /// <summary>A folder is watched in batches and closed in between, since one process at a time can have it and the writers need it too.</summary>
    public override async Task RunAsync(Call call)
    {
        bool polls = _follows && call.Server is null;
        var asked = RequestOf(call) with { Follows = _follows && !polls };
        var request = asked;
        for (bool first = true; ; first = false)
        {
            using var batch = new TextSpool();
            int count = 0;
            await using (var store = await (first ? call.OpenAsync() : call.OpenOrCreateAsync(wait: Timeout.InfiniteTimeSpan)))
            {
                try
                {
                    await foreach (var change in store.Backend.ChangesAsync(request, call.Cancellation).Take(polls ? MaxBatch : int.MaxValue))
                    {
                        request = request.Past(change);
                        count++;
                        var text = change.IsMark ? [] : call.Get(_json) ? ChangeEvent.JsonOf(change, asked, "", "\n") : ChangeLine.Of(change, asked);
                        if (polls)
                            batch.AddAll(text);
                        else
                            Print(call, text);
                    }
                }
                catch (DocumentNotFoundException) when (!first)
                {
                    polls = false;
                }
            }

            Print(call, batch.Pieces);
            if (!polls)
                return;
            if (count < MaxBatch)
                await Task.Delay(PollInterval, call.Cancellation);
        }
    }

    private FeedRequest RequestOf(Call call)
    {
        string? name = call.Get(_name), after = call.Get(_after);
        if (call.Get(_all) == name is not null)
            throw new WrongCallException("Give either a document's name or --all.");
        if (name is not null && call.Get(_prefix) is not null)
            throw new WrongCallException("--prefix goes with --all.");
        if (name is not null && after is not null && !long.TryParse(after, out _))
            Versions.Parse(_after.Name, after);

        XmlExpression? path = call.Get(_path) is { } text ? new(text) : null;
        Bindings.Of(_namespaces, call.Parsed).ForEach(binding => path = path?.WithNamespace(binding.Name, binding.Value));
        var request = new FeedRequest(name, null, _follows, path, call.Get(_prefix) ?? "", call.Get(_author), Versions.TimeOf(call, _since), call.Get(_edits));
        return request.StartingAfter(after, isLocal: true);
    }

    private void Print(Call call, IEnumerable<string> text)
    {
        foreach (string piece in text)
            call.Output.Write(piece);
        if (_follows)
            call.Flush();
    }
}
