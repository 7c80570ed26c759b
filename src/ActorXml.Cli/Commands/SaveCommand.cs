using System.CommandLine;

namespace ActorXml.Cli.Commands;

internal sealed class SaveCommand : RevisionCommand
{
    private readonly Argument<string> _file = new("FILE") { Description = "The whole document as it is to be, or - for standard input" };
    private readonly Option<string> _base = Versions.Option("--base", "The version that the file was made from; changes since then are merged [default: the current one]");

    public SaveCommand()
        : base("save", "Commit the differences between a file and the document, and print the new version", "actorxml save bank.xml mine.xml --base 1 --author ann") =>
        Takes(Document, _file, _base, Author);

    public override async Task RunAsync(Call call)
    {
        var origin = Versions.Of(call, _base);
        using var file = InputFile.Of(call.Get(_file), call);
        using var stream = file.Open();
        void Merged() => call.Say("The document also has changes that are not in this file. Export it again before you edit on, or the next save may take them back.");
        await CommitAsync(call, async (store, name) =>
            await store.Backend.SaveAsync(name, new(new(stream, file.Path), await origin.InAsync(call, store, name), Authored(call)) { Merged = Merged }, call.Cancellation));
    }
}
