using System.CommandLine;

namespace ActorXml.Cli;

/// <summary>Versions and times on the command line. A time without a zone is local.</summary>
internal static class Versions
{
    public static Option<string> Option(string name, string description) => new(name) { HelpName = "VERSION|TIME", Description = description };

    public static VersionOrTime? Of(Call call, Option<string> option) => call.Get(option) is { } text ? Parse(option.Name, text) : null;

    public static VersionOrTime Parse(string what, string text) =>
        VersionOrTime.Parse(text, isLocal: true) ?? throw new WrongCallException($"{what} takes a version, or a time such as {Times.Example}, not '{text}'.");

    public static DateTimeOffset? TimeOf(Call call, Option<string> option) => call.Get(option) is not { } text ? null
        : Times.Parse(text, isLocal: true) ?? throw new WrongCallException($"{option.Name} takes a time such as {Times.Example}, not '{text}'.");

    public static async Task<long?> InAsync(this VersionOrTime? given, Call call, XmlStore store, string name) => given is { } point ? await point.InAsync(store, name, call.Cancellation) : null;
}
