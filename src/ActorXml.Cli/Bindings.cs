using System.CommandLine;

namespace ActorXml.Cli;

internal static class Bindings
{
    /// <summary>The pairs of a repeatable <c>NAME=VALUE</c> option. A value may be empty or hold further '='.</summary>
    public static List<(string Name, string Value)> Of(Option<string[]> option, ParseResult parsed) =>
    [
        .. (parsed.GetValue(option) ?? []).Select(text => text.Split('=', 2) is [{ Length: > 0 } name, var value]
            ? (name, value)
            : throw new WrongCallException($"{option.Name} takes {option.HelpName}, not '{text}'.")),
    ];
}
