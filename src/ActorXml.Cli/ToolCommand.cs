using System.CommandLine;
using ActorXml.Cli.Serving;

namespace ActorXml.Cli;

/// <summary>One command. It declares its arguments in its constructor, is listed in <see cref="Tool.Commands"/>, and fails by throwing.</summary>
internal abstract class ToolCommand(string name, string description, params string[] examples) : Command(name, description)
{
    /// <summary>Command lines that <c>--help</c> shows.</summary>
    public IReadOnlyList<string> Examples { get; } = examples;

    public abstract Task RunAsync(Call call);

    /// <summary>Runs against the server that <c>--server</c> names.</summary>
    public virtual Task RunAsync(Call call, ServerClient server) => throw new WrongCallException($"'{Name}' does not work with --server.");

    protected static Argument<string> DocumentArgument() => new("NAME") { Description = "The document's name" };

    protected static Option<bool> JsonOption() => new("--json") { Description = "Print JSON" };
}
