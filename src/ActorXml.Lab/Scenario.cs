using ActorXml.Files;
using ActorXml.Lab.Replaying;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab;

/// <summary>A script: some documents, then the steps of named transactions, each with the outcomes expected of it.</summary>
public sealed record Scenario
{
    internal Scenario(string source) => Source = source;

    /// <summary>The isolation of all its transactions.</summary>
    public Isolation Isolation { get; init; }

    /// <summary>Stands for the script in messages.</summary>
    internal string Source { get; }

    /// <summary>The first is the one that a transaction starts in.</summary>
    internal IReadOnlyList<(string Name, string Xml)> Documents { get; init; } = [];

    /// <summary>The documents that are validated: against their schemas, or else against their own DTDs.</summary>
    internal IReadOnlyList<string> Validated { get; init; } = [];

    /// <summary>The XSD or DTD that a document is bound to, by the document's name.</summary>
    internal IReadOnlyDictionary<string, string> Schemas { get; init; } = new Dictionary<string, string>();

    /// <summary>Those who work cooperatively on the first document.</summary>
    internal IReadOnlyList<string> Authors { get; init; } = [];

    /// <summary>Saves time in runs of thousands: where the model can follow, there is no replay and no check of the history.</summary>
    internal bool TrustsModel { get; init; }

    /// <summary>Shared with the copies that <c>with</c> makes, as they run the same transactions in other orders.</summary>
    internal ReplayMemo Replays { get; } = new();

    internal IReadOnlyDictionary<string, string> Namespaces { get; init; } = new Dictionary<string, string>();

    internal IReadOnlyList<ScriptStep> Steps { get; init; } = [];

    internal IEnumerable<string> Header =>
    [
        .. Namespaces.Select(binding => $"namespace {binding.Key}: {binding.Value}"),
        .. Documents.Select(document => $"document{(document.Name == ScriptParser.DefaultDocument ? "" : $" {document.Name}")}: {document.Xml}"),
        .. Schemas.Select(schema => $"schema {schema.Key}: {schema.Value}"),
        .. Validated.Select(name => $"validate: {name}"),
        .. Authors.Count > 0 ? [$"authors: {string.Join(' ', Authors)}"] : Array.Empty<string>(),
        .. Isolation == Isolation.RepeatableRead ? ["isolation: repeatable-read"] : Array.Empty<string>(),
    ];

    /// <summary>Reads a script. A mistake is an <see cref="ActorXmlException"/> that names the source and the line.</summary>
    public static Scenario Parse(string script, string source = "script") => new ScriptParser(source).Parse(script);

    /// <summary>Reads a script from a file.</summary>
    public static Scenario Load(string path) => Parse(FileErrors.Guard($"read '{path}'", () => File.ReadAllText(path)), path);

    /// <summary>A scenario with one document, exactly as given, and no steps yet.</summary>
    public static Scenario OfDocument(string xml) => new("scenario") { Documents = [(ScriptParser.DefaultDocument, xml)] };

    /// <summary>A random workload of two to eight transactions over every verb and axis. A seed always gives the same one.</summary>
    public static Scenario Random(int seed) => Searching.RandomScript.Of(seed);

    /// <summary>Warns of a forgotten commit, which would let any run pass. Null if every transaction among the steps ends.</summary>
    internal string? NoteOnUnended(IEnumerable<ScriptStep> steps)
    {
        string[] open = [.. steps.GroupBy(step => step.Transaction).Where(own => !own.Any(step => step.Verb.Ends)).Select(own => own.Key).Except(Authors)];
        return open.Length == 0 ? null : $"Left open, and so rolled back and not checked: {string.Join(", ", open)}.";
    }

    /// <summary>The script without its comments and expected outcomes.</summary>
    public override string ToString() => string.Join('\n', [.. Header, "", .. Steps.Select(step => step.ToString()), ""]);
}
