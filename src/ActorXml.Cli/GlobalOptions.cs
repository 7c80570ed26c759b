using System.CommandLine;
using System.Globalization;

namespace ActorXml.Cli;

/// <summary>The options that every command takes, before or after its name.</summary>
internal sealed class GlobalOptions
{
    private readonly Option<string> _protocol = new("--protocol") { HelpName = "P", Description = $"How transactions are kept apart: {string.Join(", ", Enum.GetNames<Protocol>())}" };
    private readonly Option<int?> _lockDepth = new("--lock-depth") { HelpName = "N", Description = "The deepest level at which single nodes are locked" };
    private readonly Option<string> _wait = new("--wait") { HelpName = "SECONDS", Description = "How long to wait for another process to close the store [default: 30]" };
    private readonly Option<string[]> _limits = new("--limit") { HelpName = "NAME=VALUE", Description = $"Change a limit: {LimitSettings.Names}" };

    public Option<string> Store { get; } = new("--store") { HelpName = "DIR", Description = "The store's folder [default: $ACTORXML_STORE, then ./.actorxml]" };

    public Option<string> Server { get; } = new("--server") { HelpName = "URL", Description = "Work against a running server, with $ACTORXML_TOKEN if it is set" };

    public Option<bool> Verbose { get; } = new("--verbose") { Description = "Show stack traces and the actors' log" };

    public void AddTo(Command root)
    {
        foreach (var option in (Option[])[Store, Server, _protocol, _lockDepth, _wait, _limits, Verbose])
        {
            option.Recursive = true;
            root.Add(option);
        }
    }

    /// <summary>The protocol that the call names, if any.</summary>
    public Protocol? ProtocolOf(ParseResult parsed) => AsMistake<Protocol?>(() => parsed.GetValue(_protocol) is { } name ? XmlStoreOptions.ProtocolNamed(name) : null);

    /// <summary>The server that the call names, if any. How its store runs was settled when it started.</summary>
    public Uri? ServerOf(ParseResult parsed) =>
        parsed.GetValue(Server) is not { } url ? null
        : Array.Find<Option>([Store, _protocol, _lockDepth, _wait, _limits], option => parsed.GetResult(option) is { Implicit: false }) is { } local
            ? throw new WrongCallException($"{local.Name} does not go with --server. Give it to 'actorxml serve'.")
            : Uri.TryCreate(url.TrimEnd('/') + "/", UriKind.Absolute, out var root) && root is { Scheme: "http" or "https", Query: "", Fragment: "" } ? root
        : throw new WrongCallException($"--server takes an address such as {Serving.ListenUrls.Default}, not '{url}'.");

    public XmlStoreOptions StoreOptionsOf(ParseResult parsed, TextWriter log) => AsMistake(() =>
    {
        var defaults = new XmlStoreOptions();
        var options = defaults with
        {
            Protocol = ProtocolOf(parsed) ?? defaults.Protocol,
            LockDepth = parsed.GetValue(_lockDepth),
            OpenTimeout = parsed.GetValue(_wait) is { } seconds ? Seconds(_wait.Name, seconds) : defaults.OpenTimeout,
            Limits = LimitSettings.Apply(defaults.Limits, Bindings.Of(_limits, parsed)),
            DiagnosticLog = parsed.GetValue(Verbose) ? log : null,
        };
        return options.Checked();
    });

    public static TimeSpan Seconds(string what, string text) =>
        double.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double seconds) && seconds is >= 0 and <= int.MaxValue
            ? TimeSpan.FromSeconds(seconds)
            : throw new WrongCallException($"{what} takes a number of seconds, such as 5 or 0.5, not '{text}'.");

    public static T AsMistake<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (ActorXmlException refusal)
        {
            throw new WrongCallException(refusal.Message);
        }
    }
}
