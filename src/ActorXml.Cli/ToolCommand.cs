using System.CommandLine;

namespace ActorXml.Cli;

/// <summary>One command. It declares its arguments in its constructor, is listed in <see cref="Tool.Commands"/>, and fails by throwing.</summary>
internal abstract class ToolCommand(string name, string description, params string[] examples) : Command(name, description)
{
    /// <summary>Command lines that <c>--help</c> shows.</summary>
    public IReadOnlyList<string> Examples { get; } = examples;

    public abstract Task RunAsync(Call call);

    public virtual bool WorksWithServer => true;

    /// <summary>For a command that writes.</summary>
    protected Option<string> Author { get; } = new("--author") { HelpName = "NAME", Description = "Who is named in the history" };

    protected static Argument<string> DocumentArgument() => new("NAME") { Description = "The document's name" };

    protected static Option<bool> JsonOption() => new("--json") { Description = "Print JSON" };

    protected TransactionOptions Authored(Call call) => new() { Author = call.Get(Author) };

    /// <summary>Adds arguments and options, in the order in which <c>--help</c> lists them.</summary>
    protected void Takes(params Symbol[] symbols)
    {
        foreach (var argument in symbols.OfType<Argument>())
            Add(argument);
        foreach (var option in symbols.OfType<Option>())
            Add(option);
    }
}
