using System.Xml;

namespace ActorXml.Lab.Scripts;

/// <summary>A step's result, with the reason if it was refused.</summary>
internal sealed record StepResult(string Text, string? Refusal = null);

/// <summary>Where one transaction stands, and the nodes that it keeps in hand.</summary>
internal sealed class Cursor(IScriptTransaction? transaction, Scenario scenario)
{
    public const string None = "none", Ok = "ok", Refused = "refused";

    private readonly Dictionary<string, IScriptNode> _kept = [];
    private IScriptNode? _document, _here;
    private Task<IScriptReader>? _snapshot;

    public IScriptTransaction Transaction => transaction ?? throw new InvalidOperationException("A cooperative step has no transaction.");

    public Notation Notation { get; } = new(scenario.Namespaces);

    /// <summary>The cursor of one cooperative step.</summary>
    public static Cursor On(IScriptNode document, Scenario scenario) => new(null, scenario) { _document = document, _here = document };

    /// <summary>Says what kind of node it is, which reads nothing.</summary>
    public static Task<string> KindOf(IScriptNode node) => Task.FromResult(node.Type switch
    {
        XmlNodeType.ProcessingInstruction => "processing-instruction",
        var type => type.ToString().ToLowerInvariant(),
    });

    /// <summary>Reads the name of an element or attribute, and says of other nodes what kind they are.</summary>
    public static async Task<string> NameOf(IScriptNode node) => node.Type switch
    {
        XmlNodeType.Element => $"{await node.NameAsync()}",
        XmlNodeType.Attribute => $"@{await node.NameAsync()}",
        XmlNodeType.ProcessingInstruction => $"?{await node.NameAsync()}",
        _ => $"{await KindOf(node)}()",
    };

    public async Task<StepResult> RunAsync(ScriptStep step)
    {
        try
        {
            return new(await step.Verb.Run(this, step.Arguments!));
        }
        catch (RefusalException refusal)
        {
            return new(Refused, refusal.Message);
        }
    }

    public async Task<IScriptNode> OpenAsync(string? name) => _here = _document = await Transaction.OpenAsync(name ?? scenario.Documents[0].Name);

    /// <summary>If this is refused, so is every read after it.</summary>
    public async Task TakeSnapshotAsync(string? name)
    {
        async Task<IScriptReader> TakeAsync() => await Transaction.SnapshotAsync(name ?? scenario.Documents[0].Name);
        _snapshot = TakeAsync();
        await _snapshot;
    }

    /// <summary>What an expression is run on, and what is left of it then.</summary>
    public async Task<(IScriptReader Reader, string Expression)> ReaderOfAsync(string expression) =>
        _snapshot is null ? await StartOfAsync(expression) : (await _snapshot, expression);

    public async Task<IScriptReader> DocumentReaderAsync() => _snapshot is null ? await DocumentAsync() : await _snapshot;

    public async Task<IScriptNode> HereAsync() => _here ?? await OpenAsync(null);

    /// <summary>The open document's document node.</summary>
    public async Task<IScriptNode> DocumentAsync() => _document ?? await OpenAsync(null);

    public void ReturnToDocument() => _here = _document;

    public async Task KeepAsync(string variable) => _kept[variable] = await HereAsync();

    /// <summary>Moves to the node, if there is one, and words the result.</summary>
    public Task<string> GoAsync(IScriptNode? node, Func<IScriptNode, Task<string>> describe) => node is null ? Task.FromResult(None) : describe(_here = node);

    public async Task<(IScriptNode Start, string Path)> StartOfAsync(string xpath) => Notation.SplitVariable(xpath) switch
    {
        ({ } variable, var path) => (_kept.GetValueOrDefault(variable) ?? throw new RefusalException($"The step that was to keep {variable} was refused."), path),
        _ => (xpath[0] == '/' ? await DocumentAsync() : await HereAsync(), xpath),
    };

    /// <summary>The first node that a target selects. A node in hand is used as it is, without a query.</summary>
    public async Task<IScriptNode?> FindAsync(string? target)
    {
        var (start, path) = await StartOfAsync(target ?? ".");
        return path == "." ? start : await start.SelectAsync(path) is [var first, ..] ? first : null;
    }
}
