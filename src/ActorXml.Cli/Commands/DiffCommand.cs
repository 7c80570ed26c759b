using System.CommandLine;

namespace ActorXml.Cli.Commands;

internal sealed class DiffCommand : ToolCommand
{
    private readonly Argument<string> _old = new("OLD") { Description = "A file, or with --from a document's name" };
    private readonly Argument<string?> _new = new("NEW") { Description = "The file to compare it with", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string> _from = Versions.Option("--from", "The document's earlier version");
    private readonly Option<string> _to = Versions.Option("--to", "Its later version [default: the current one]");
    private readonly Option<bool> _patch = new("--patch") { Description = "Print an XML Patch (RFC 5261)" };

    public DiffCommand()
        : base("diff", "Say what differs between two files, or between two versions of a document", "actorxml diff bank.xml mine.xml", "actorxml diff bank.xml --from 1 --patch") =>
        Takes(_old, _new, _from, _to, _patch);

    public override async Task RunAsync(Call call)
    {
        var (name, other, from, to) = (call.Get(_old), call.Get(_new), Versions.Of(call, _from), Versions.Of(call, _to));
        if (other is null == from is null || (other is not null && to is not null))
            throw new WrongCallException("Give either two files, or a document's name with --from.");
        var difference = other is not null
            ? await OfFilesAsync(call, name, other)
            : await call.WithStoreAsync(async store => await store.DiffAsync(name, (await from.InAsync(call, store, name))!.Value, await to.InAsync(call, store, name), call.Cancellation));
        foreach (string piece in call.Get(_patch) ? difference.PatchText.Append("\n") : difference.Edits.Select(edit => $"{edit}\n"))
            call.Output.Write(piece);
    }

    private static async Task<XmlDifference> OfFilesAsync(Call call, string oldPath, string newPath)
    {
        using InputFile old = InputFile.Of(oldPath, call), fresh = InputFile.Of(newPath, call);
        using Stream oldText = old.Open(), newText = fresh.Open();
        return await XmlFiles.DiffAsync(new(oldText, old.Path), new(newText, fresh.Path), call.StoreOptions.Limits, call.Cancellation);
    }
}
