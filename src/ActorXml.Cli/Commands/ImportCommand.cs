using System.CommandLine;

namespace ActorXml.Cli.Commands;

internal sealed class ImportCommand : ToolCommand
{
    private readonly Argument<string[]> _files = new("FILE") { Description = "XML files, or - for standard input", Arity = ArgumentArity.OneOrMore };
    private readonly Option<string> _name = new("--name") { HelpName = "NAME", Description = "The document's name [default: the file's name]" };
    private readonly Option<bool> _replace = new("--replace") { Description = "Replace a document of the same name; it keeps its history, and its schema only with --validate" };
    private readonly Option<string> _schema = new("--schema") { HelpName = "FILE", Description = "Bind the document to this DTD or XSD, which the store keeps" };
    private readonly Option<bool> _validate = new("--validate") { Description = "Refuse this import and later changes unless valid against --schema, the replaced document's schema or the document's DTD" };
    private readonly Option<bool> _cooperative = new("--cooperative") { Description = "Let authors work on it in cooperative transactions" };
    private readonly Option<string[]> _folders = new("--allow-folder") { HelpName = "DIR", Description = "Also read DTD and entity files from this folder" };

    public ImportCommand()
        : base("import", "Add files to the store, all of them or none", "actorxml import bank.xml", "actorxml import book/*.xml --replace --allow-folder dtds") =>
        Takes(_files, _name, _replace, _schema, _validate, _cooperative, _folders, Author);

    public override async Task RunAsync(Call call)
    {
        List<string> warnings = [];
        var (paths, options) = (call.Get(_files), OptionsOf(call) with { Warn = warnings.Add });
        string[] names = NamesOf(paths, call.Get(_name));
        var files = new List<InputFile>();
        try
        {
            files.AddRange(paths.Select(path => InputFile.Of(path, call)));
            await ProgressBar.RunAsync(call.Terminal, "Importing", files.Sum(file => file.Length), report => ImportAsync(call, names, files, options, report));
        }
        finally
        {
            files.ForEach(file => file.Dispose());
        }

        call.Say(names is [var only] ? $"Imported '{only}'." : $"Imported {names.Length} documents.");
        warnings.ForEach(warning => call.Say($"actorxml: warning: {warning}"));
        if (options is { Schema: not null, Validate: false })
            call.Say("The schema is kept but not enforced. To enforce it, import with --validate.");
    }

    private static async Task ImportAsync(Call call, string[] names, List<InputFile> files, ImportOptions options, Action<int> report)
    {
        await using var store = await call.OpenOrCreateAsync();
        Importer.CheckNames(names, options.Replace ? [] : await store.ListAsync(call.Cancellation));

        // One file needs no transaction that stays open between requests.
        await using var transaction = names.Length == 1 ? null : await store.BeginAsync(options.Transaction, call.Cancellation);
        foreach (var (name, file) in names.Zip(files))
        {
            using var stream = file.Open();
            var source = new ImportSource(new WatchedStream(stream, report), file.Path);
            await (transaction?.Backend.ImportAsync(name, source, options, call.Cancellation) ?? store.Backend.ImportAsync(name, source, options, call.Cancellation));
        }

        await (transaction?.CommitAsync(call.Cancellation) ?? Task.CompletedTask);
    }

    private static string[] NamesOf(string[] paths, string? given)
    {
        if (given is not null && paths.Length > 1)
            throw new WrongCallException("--name goes with one file only.");
        if (given is null && paths.Contains(InputFile.StandardInput))
            throw new WrongCallException("A document from standard input needs --name.");
        string[] names = Array.ConvertAll(paths, path => given ?? Path.GetFileName(Path.TrimEndingDirectorySeparator(path)));
        Importer.CheckNames(names, taken: []);
        return names.Zip(paths).GroupBy(pair => pair.First, pair => pair.Second).FirstOrDefault(same => same.Count() > 1) is { } clash
            ? throw new ActorXmlException($"'{clash.First()}' and '{clash.Last()}' would both be named '{clash.Key}'. Import one of them by itself, with --name. Nothing was imported.")
            : names;
    }

    private ImportOptions OptionsOf(Call call)
    {
        string[] folders = call.Get(_folders) ?? [];
        if (folders.Length > 0 && call.Server is not null && call.Get(_schema) is null)
            throw new WrongCallException("With --server, --allow-folder applies only to the files of a --schema.");
        return Array.Find(folders, folder => !Directory.Exists(folder)) is { } missing
            ? throw new ActorXmlException($"There is no folder '{missing}'.")
            : new() { Replace = call.Get(_replace), Schema = call.Get(_schema), Validate = call.Get(_validate), Cooperative = call.Get(_cooperative), AllowedFolders = folders, Author = call.Get(Author) };
    }
}
