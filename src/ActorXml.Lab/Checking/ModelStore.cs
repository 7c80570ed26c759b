using System.Xml.Linq;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Checking;

/// <summary>A scenario's documents as XDocuments, on which transactions run one at a time.</summary>
internal sealed class ModelStore(Scenario scenario, Dictionary<string, XDocument> documents) : ISerialState
{
    public static ModelStore Of(Scenario scenario) => new(scenario, scenario.Documents.ToDictionary(document => document.Name, document => ModelTransaction.Load(document.Xml)));

    public static string Describe(IEnumerable<KeyValuePair<string, DocumentState>> documents) => string.Join(
        "; ", documents.OrderBy(document => document.Key, StringComparer.Ordinal).Select(document => $"{document.Key} as {document.Value.Xml} ({document.Value.TextNodes} text nodes)"));

    public ModelStore Copy() => new(scenario, documents.ToDictionary(document => document.Key, document => CopyOf(document.Value)));

    /// <summary>Runs each step of one transaction when its result is asked for.</summary>
    public IEnumerable<string> Run(IEnumerable<ScriptStep> steps)
    {
        // The model never waits, so each task has ended.
        var cursor = new Cursor(new ModelTransaction(documents, new(scenario.Namespaces)), scenario);
        return steps.Select(step => cursor.RunAsync(step).GetAwaiter().GetResult().Text);
    }

    /// <summary>The model knows no schema, so it takes a commit's refusal on trust.</summary>
    public Task<SerialStep> PlayAsync(CommittedTransaction transaction)
    {
        var copy = Copy();
        string? miss = transaction.FirstMiss(copy.Run(transaction.Results.Select(result => result.Step)), string.Equals);
        return Task.FromResult(new SerialStep(transaction.IsRefused ? this : copy, miss));
    }

    public string? MissAtEnd(RunRecord run) => ToString() is var state && state == Describe(run.Documents) ? null : $"the store ends with {state}, but it has {Describe(run.Documents)}";

    public override string ToString() => Describe(documents.Select(document =>
        KeyValuePair.Create(document.Key, new DocumentState(Notation.Print(document.Value), document.Value.DescendantNodes().OfType<XText>().Count()))));

    private static XDocument CopyOf(XDocument document)
    {
        var copy = new XDocument(document);
        if (document.Annotation<ModelDefaults>() is { } defaults)
            copy.AddAnnotation(defaults);
        return copy;
    }
}
