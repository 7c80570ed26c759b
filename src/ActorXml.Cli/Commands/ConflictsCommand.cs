using System.CommandLine;

namespace ActorXml.Cli.Commands;

internal sealed class ConflictsCommand : ToolCommand
{
    private readonly Argument<string[]> _operations = new("OP") { Description = "read:XPATH, insert:XPATH (the path names the new child), delete:XPATH or replace:XPATH", Arity = ArgumentArity.ZeroOrMore };
    private readonly Option<string> _dtd = new("--dtd") { Description = "The DTD that the documents are valid against", HelpName = "FILE", Required = true };
    private readonly Option<string> _root = new("--root") { Description = "The root element, if the DTD leaves it open", HelpName = "NAME" };
    private readonly Option<bool> _conservativeDelete = new("--conservative-delete") { Description = "Call an update free of a delete that is sure to remove all that it changes" };
    private readonly Option<bool> _plane = new("--plane") { Description = "Print the DTD's PRE/POST plane instead" };

    public ConflictsCommand()
        : base("conflicts", "Tell from a DTD which operations can conflict, one pair a line", "actorxml conflicts --dtd rss.dtd read:/rss/channel/item insert:/rss/channel/item/author", "actorxml conflicts --dtd rss.dtd --plane") =>
        Takes(_operations, _dtd, _root, _conservativeDelete, _plane);

    public override bool WorksWithServer => false;

    public override Task RunAsync(Call call)
    {
        var operations = Array.ConvertAll(call.Get(_operations), Parse);
        if (call.Get(_plane) ? operations.Length > 0 : operations.Length < 2)
            throw new WrongCallException("Give either two or more operations, or --plane.");
        var options = new ConflictDetectorOptions { Root = call.Get(_root), ConservativeDelete = call.Get(_conservativeDelete), Limits = call.StoreOptions.Limits };
        var detector = call.Get(_dtd) == "-" ? ConflictDetector.Load(call.Terminal.Input, options) : ConflictDetector.Load(call.Get(_dtd)!, options);
        if (call.Get(_plane))
        {
            call.Output.WriteLine("NAME\tPRE\tSIZE\tLEVEL\tPOST");
            foreach (var node in detector.Plane)
                call.Output.WriteLine($"{node.Name}{(node.IsFolded ? "//" : "")}\t{node.Pre}\t{node.Size}\t{node.Level}\t{node.Post}");
        }

        var compiled = Array.ConvertAll(operations, operation => detector.Compile(operation.Kind, operation.Path));
        for (int i = 0; i < compiled.Length; i++)
        {
            for (int j = i + 1; j < compiled.Length; j++)
                call.Output.WriteLine($"{i + 1} {j + 1} {detector.Compare(compiled[i], compiled[j])}");
        }

        return Task.CompletedTask;
    }

    private static (OperationKind Kind, string Path) Parse(string operation)
    {
        foreach (var kind in Enum.GetValues<OperationKind>())
        {
            if ($"{kind}:" is var prefix && operation.StartsWith(prefix, StringComparison.OrdinalIgnoreCase))
                return (kind, operation[prefix.Length..]);
        }

        throw new WrongCallException($"'{operation}' is no operation. Write read:XPATH, insert:XPATH, delete:XPATH or replace:XPATH.");
    }
}
