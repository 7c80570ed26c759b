using System.CommandLine;
using ActorXml.Files;
using ActorXml.Journal;

namespace ActorXml.Cli.Commands;

internal sealed class ExportCommand : ToolCommand
{
    private readonly Argument<string?> _name = new("NAME") { Description = "The document's name", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<bool> _all = new("--all") { Description = "Export every document into the folder that --output names" };
    private readonly Option<string> _output = new("--output", "-o") { HelpName = "PATH", Description = "The file to write, which is replaced only once the new one is whole [default: standard output]" };
    private readonly Option<string> _encoding = new("--encoding") { HelpName = "NAME", Description = "Rewrite in this encoding" };
    private readonly Option<string> _at = Versions.Option("--at", "Export it as it was then; with --all, what was imported later is left out");
    private readonly Option<bool> _indent = new("--indent") { Description = "Rewrite with each element on an indented line" };
    private readonly Option<bool> _canonical = new("--canonical") { Description = "Rewrite as Canonical XML 1.0" };

    public ExportCommand()
        : base("export", "Write a document out, in the bytes that it came in with", "actorxml export bank.xml --output bank.xml", "actorxml export --all --output files") =>
        Takes(_name, _all, _output, _encoding, _indent, _canonical, _at);

    public override async Task RunAsync(Call call)
    {
        var (options, at) = (OptionsOf(call), Versions.Of(call, _at));
        string? name = call.Get(_name), output = OutputOf(call);
        var terminal = output is null && call.Terminal.OutputIsScreen ? call.Terminal with { ErrorIsScreen = false } : call.Terminal;
        var notes = new List<string>();
        await using var store = await call.OpenAsync();
        await ProgressBar.RunAsync(terminal, "Exporting", null, async report =>
        {
            async Task ExportAsync(string document, ExportDestination destination) => await store.Backend.ExportAsync(
                document, await at.InAsync(call, store, document), write => destination(stream => write(new WatchedStream(stream, report))), options, call.Cancellation);
            if (name is null)
            {
                FileErrors.Guard($"create '{output}'", () => Directory.CreateDirectory(output!));
                foreach (var (document, file) in ExportNames.Of(await store.ListAsync(call.Cancellation)))
                {
                    try
                    {
                        // A link that stands in the folder is replaced, since following it would leave the folder.
                        await ExportAsync(document, ToFile(Path.Join(output, file), followLinks: false));
                        if (file != document)
                            notes.Add($"'{document}' is written as '{file}'.");
                    }
                    catch (VersionGoneException gone) when (gone.IsBeforeImport)
                    {
                        notes.Add($"'{document}' is left out, since it was imported later.");
                    }
                }
            }
            else
            {
                await ExportAsync(name, output is null ? write => write(terminal.Output) : ToFile(output, followLinks: true));
            }
        });
        notes.ForEach(call.Say);
    }

    private static ExportDestination ToFile(string path, bool followLinks) =>
        write => Task.Run(() => StoreFolder.WriteOutside(path, file => write(file).GetAwaiter().GetResult(), followLinks));

    private string? OutputOf(Call call) => call.Get(_output) is not ("-" or "/dev/stdout") and var path ? path : null;

    private ExportOptions OptionsOf(Call call)
    {
        string? name = call.Get(_name), output = OutputOf(call);
        var options = new ExportOptions { Encoding = call.Get(_encoding), Indent = call.Get(_indent), Canonical = call.Get(_canonical) };
        if (call.Get(_all) == name is not null)
            throw new WrongCallException("Give either a document's name or --all.");
        if (output is "" || (name is null && output is null))
            throw new WrongCallException(name is null ? "--all needs --output with a folder." : "--output needs a file's name.");
        if (options.Canonical && (options.Indent || options.Encoding is not null))
            throw new WrongCallException("--canonical goes with neither --indent nor --encoding.");
        return options;
    }
}
