using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>The store's documents as one run sees them: a name gives the same node every time.</summary>
internal sealed class OpenDocuments(Run run)
{
    private readonly Dictionary<string, Node> _opened = [];
    private readonly Dictionary<long, string> _namesByOrder = [];

    private IReadOnlyList<string> Names => field ??= FetchNames();

    public Node Open(string name)
    {
        if (_opened.TryGetValue(name, out var known))
            return known;
        using var whileFetching = QueryMemory.Suspend();
        var document = run.Context.Documents?.Document(name) ?? throw new QueryException("FODC0002", $"There is no document '{name}'.");
        _namesByOrder[document.TreeOrder] = name;
        if (document.TreeOrder != run.Start?.TreeOrder)
            run.NoteDocument(document);
        return _opened[name] = document;
    }

    public bool Exists(string name) => IndexFrom(name) is var at && at < Names.Count && Names[at] == name;

    /// <summary>The document with a folder's name, and those in that folder. The empty name stands for all.</summary>
    public IEnumerable<string> NamesIn(string folder)
    {
        if (Exists(folder))
            yield return folder;
        string prefix = folder.Length == 0 ? "" : folder + "/";
        for (int at = IndexFrom(prefix); at < Names.Count && Names[at].StartsWith(prefix, StringComparison.Ordinal); at++)
            yield return Names[at];
    }

    /// <summary>Documents that are open already are tried first, since opening one locks it.</summary>
    public string? NameOf(Node document) =>
        _namesByOrder.GetValueOrDefault(document.TreeOrder) ?? (document is MemoryNode ? null : Names.FirstOrDefault(name => Open(name).TreeOrder == document.TreeOrder));

    private IReadOnlyList<string> FetchNames()
    {
        using var whileFetching = QueryMemory.Suspend();
        return run.Context.Documents?.Names() ?? [];
    }

    /// <summary>The place of the first name that does not come before this one.</summary>
    private int IndexFrom(string name)
    {
        int low = 0, high = Names.Count;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = string.CompareOrdinal(Names[middle], name) < 0 ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
