using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using ActorXml.Cli.Commands;

namespace ActorXml.Cli;

/// <summary>Parses a command line, runs its command, and turns whatever ends it into a message and an exit status.</summary>
internal static class Tool
{
    public const int Done = 0, Failed = 1, WrongCall = 2, Interrupted = 130, BrokenPipe = 141;

    public static ToolCommand[] Commands() =>
    [
        new ImportCommand(),
        new ExportCommand(),
        new ListCommand(),
        new DropCommand(),
        new RenameCommand(),
        new SchemaCommand(),
        new QueryCommand(),
        new UpdateCommand(),
        new PatchCommand(),
        new SaveCommand(),
        new DiffCommand(),
        new MergeCommand(),
        new StatsCommand(),
        new CheckCommand(),
        new BackupCommand(),
        LogCommand.Log(),
        LogCommand.Watch(),
        new RevertCommand(),
        new UndoCommand(),
        new HistoryCommand(),
        new ServeCommand(),
        new ConflictsCommand(),
        new ScenarioCommand(),
        new ContestCommand(),
    ];

    public static async Task<int> RunAsync(string[] arguments, Terminal terminal, CancellationToken cancellationToken = default)
    {
        var options = new GlobalOptions();
        var root = new Command("actorxml", "A transactional store for XML documents.") { new HelpOption("--help", "-h") { Action = new HelpWithExample() }, new VersionOption() };
        options.AddTo(root);
        foreach (var command in Commands())
        {
            command.SetAction((parsed, stop) => GuardAsync(command, new Call(parsed, options, terminal, stop)));
            root.Add(command);
        }

        // An XPath may start with '@' or '-', so neither response files nor bundled options are read.
        var result = root.Parse(arguments, new() { ResponseFileTokenReplacer = null, EnablePosixBundling = false });
        if (FirstMistake(result) is { } mistake)
            return Complain(terminal, result, mistake);
        try
        {
            await using var help = new StreamWriter(terminal.Output, leaveOpen: true);
            return await result.InvokeAsync(new() { Output = help, Error = terminal.Error, ProcessTerminationTimeout = null, EnableDefaultExceptionHandler = false }, cancellationToken);
        }
        catch (BrokenPipeException)
        {
            return BrokenPipe;
        }
    }

    private static string? FirstMistake(ParseResult result)
    {
        // The parser would take a misspelt option for a file's or a document's name.
        var unknown = result.Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash)
            .FirstOrDefault(token => token is { Type: TokenType.Argument, Value: ['-', '-', >= 'a' and <= 'z', ..] });
        return unknown is not null ? $"There is no option '{unknown.Value}'."
            : result.UnmatchedTokens is [var word, ..] && result.Errors.Count > 0 && result.CommandResult.Command is not ToolCommand
                ? $"There is no command '{word}'. The commands are {string.Join(", ", result.CommandResult.Command.Subcommands.Select(command => command.Name))}."
            : result.Errors is [var first, ..] ? first.Message
            : null;
    }

    private static int Complain(Terminal terminal, ParseResult result, string mistake)
    {
        terminal.Error.WriteLine($"actorxml: {mistake}");
        terminal.Error.WriteLine($"See 'actorxml {(result.CommandResult.Command is ToolCommand command ? command.Name + " " : "")}--help'.");
        return WrongCall;
    }

    private static async Task<int> GuardAsync(ToolCommand command, Call call)
    {
        try
        {
            try
            {
                _ = call.StoreOptions; // A wrong option is a wrong call, even where it would not be used.
                if (call.Server is not null && !command.WorksWithServer)
                    throw new WrongCallException($"'{command.Name}' does not work with --server.");
                await command.RunAsync(call);
            }
            finally
            {
                call.Flush();
            }

            return Done;
        }
        catch (WrongCallException mistake)
        {
            return Complain(call.Terminal, call.Parsed, mistake.Message);
        }
        catch (BrokenPipeException)
        {
            return BrokenPipe;
        }
        catch (Exception stopped) when (call.Cancellation.IsCancellationRequested && stopped is OperationCanceledException or TransactionAbortedException)
        {
            return Interrupted;
        }
        catch (Exception failure)
        {
            call.Say("actorxml: " + (call.IsVerbose ? $"{failure}" : failure switch
            {
                ActorXmlException or IOException or UnauthorizedAccessException => failure.Message,
                OutOfMemoryException => "There is not enough memory.",
                _ => $"An unexpected error occurred: {failure.Message} Add --verbose to see where.",
            }));
            return Failed;
        }
    }
}
