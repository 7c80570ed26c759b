using System.CommandLine;
using ActorXml.Journal;

namespace ActorXml.Cli.Commands;

internal sealed class MergeCommand : ToolCommand
{
    private readonly Argument<string> _base = new("BASE") { Description = "The file that both were made from" };
    private readonly Argument<string> _ours = new("OURS") { Description = "One changed file" };
    private readonly Argument<string> _theirs = new("THEIRS") { Description = "The other" };
    private readonly Option<string> _output = new("--output", "-o") { HelpName = "FILE", Description = "The file to write, which may be one of the three [default: standard output]" };
    private readonly Option<bool> _strict = new("--strict") { Description = "Count it as a conflict where both have added elements at one place" };

    public MergeCommand()
        : base("merge", "Merge two changed copies of a file; conflicts get git's markers", "actorxml merge bank.xml mine.xml yours.xml --output merged.xml") =>
        Takes(_base, _ours, _theirs, _output, _strict);

    public override bool WorksWithServer => false;

    public override async Task RunAsync(Call call)
    {
        if (call.Get(_output) is "")
            throw new WrongCallException("--output needs a file's name.");
        var (merged, conflicts) = await MergeAsync(call);
        if (call.Get(_output) is { } path and not ("-" or "/dev/stdout"))
            StoreFolder.WriteOutside(path, file => file.Write(merged), followLinks: true);
        else
            await call.Terminal.Output.WriteAsync(merged, call.Cancellation);
        if (conflicts.Count > 0)
            throw new ActorXmlException($"The result has {Sizes.Count(conflicts.Count, "conflict")}, between markers.{XmlFiles.Describe(conflicts)}");
    }

    private async Task<(byte[] File, IReadOnlyList<XmlConflict> Conflicts)> MergeAsync(Call call)
    {
        using InputFile old = InputFile.Of(call.Get(_base), call), ours = InputFile.Of(call.Get(_ours), call), theirs = InputFile.Of(call.Get(_theirs), call);
        using Stream oldText = old.Open(), ourText = ours.Open(), theirText = theirs.Open();
        return await XmlFiles.MergeAsync([new(oldText, old.Path), new(ourText, ours.Path), new(theirText, theirs.Path)], call.Get(_strict), call.StoreOptions.Limits, call.Cancellation);
    }
}
