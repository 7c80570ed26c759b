using System.Xml.Linq;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Checking;

/// <summary>A transaction that has some XDocuments to itself.</summary>
internal sealed class ModelTransaction(Dictionary<string, XDocument> documents, Notation notation) : IScriptTransaction
{
    public Notation Notation => notation;

    public ModelEdits Edits { get; } = new();

    /// <summary>Gives the XPath data model's view: no text outside the root, and CDATA as one with the text around it.</summary>
    public static XDocument Load(string xml)
    {
        var document = XDocument.Parse(xml, LoadOptions.PreserveWhitespace);
        if (document.DocumentType?.InternalSubset is { Length: > 0 } subset)
            document.AddAnnotation(new ModelDefaults(subset));
        document.Nodes().Where(node => node is XText or XDocumentType).Remove();
        foreach (var section in document.DescendantNodes().OfType<XCData>().ToList())
            section.ReplaceWith(new XText(section.Value));
        new ModelEdits().MergeTexts(document);
        return document;
    }

    public bool Holds(XObject node) => node.Document is { } document && documents.ContainsValue(document);

    public Task<IScriptNode> OpenAsync(string name) => Task.FromResult<IScriptNode>(new ModelNode(this, documents.GetValueOrDefault(name) ?? throw Unknown(name)));

    public Task ImportAsync(string name, string xml) => Task.FromResult(documents[name] = Load(xml));

    public Task DropAsync(string name) => documents.Remove(name) ? Task.CompletedTask : throw Unknown(name);

    public Task<IReadOnlyList<string>> ListAsync() => Task.FromResult<IReadOnlyList<string>>([.. documents.Keys.Order(StringComparer.Ordinal)]);

    public async Task<IScriptReader> SnapshotAsync(string name) => await OpenAsync(name);

    public Task CheckpointAsync() => Task.CompletedTask;

    // Only committed transactions are replayed, and on copies, so there is nothing to keep or to undo.
    public Task CommitAsync() => Task.CompletedTask;

    public Task RollbackAsync() => Task.CompletedTask;

    private static RefusalException Unknown(string name) => new($"There is no document '{name}'.");
}
