using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>The store's documents as one run sees them: a name gives the same node every time.</summary>
internal sealed class OpenDocuments(IDocumentSource? source)
{
    private readonly Dictionary<string, Node> _opened = [];

    public IReadOnlyList<string> Names => field ??= source?.Names() ?? [];

    public Node Open(string name) =>
        _opened.TryGetValue(name, out var known) ? known
        : _opened[name] = source?.Document(name) ?? throw new QueryException("FODC0002", $"There is no document '{name}'.");

    /// <summary>Documents that are open already are tried first, since opening one locks it.</summary>
    public string? NameOf(Node document) =>
        _opened.FirstOrDefault(entry => entry.Value.TreeOrder == document.TreeOrder).Key ?? Names.FirstOrDefault(name => Open(name).TreeOrder == document.TreeOrder);
}
