using System.CommandLine;

namespace ActorXml.Cli.Commands;

internal sealed class SchemaCommand : RevisionCommand
{
    private readonly Argument<string?> _file = new("FILE") { Description = "The DTD or XSD, which the store keeps", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<bool> _own = new("--doctype") { Description = "Enforce the document's own DTD" };
    private readonly Option<bool> _remove = new("--remove") { Description = "Remove the document's schema" };
    private readonly Option<bool> _unenforced = new("--no-validate") { Description = "Keep FILE without enforcing it" };
    private readonly Option<string[]> _folders = new("--allow-folder") { HelpName = "DIR", Description = "Also read the files that it includes from this folder" };

    public SchemaCommand()
        : base("schema", "Bind, change or remove a document's schema, and print the new version", "actorxml schema bank.xml bank.xsd", "actorxml schema bank.xml --remove") =>
        Takes(Document, _file, _own, _remove, _unenforced, _folders, Author);

    public override Task RunAsync(Call call)
    {
        string? file = call.Get(_file);
        if (new[] { file is not null, call.Get(_own), call.Get(_remove) }.Count(given => given) != 1 || (file is null && call.Get(_unenforced)))
            throw new WrongCallException("Give one of FILE, --doctype and --remove. --no-validate goes only with FILE.");
        var options = new ImportOptions { Schema = file, Validate = !call.Get(_remove) && !call.Get(_unenforced), AllowedFolders = call.Get(_folders) ?? [], Author = call.Get(Author) };
        return CommitAsync(call, (store, name) => store.Backend.SetSchemaAsync(name, options, call.Cancellation));
    }
}
