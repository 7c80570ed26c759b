using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>A node's kind and name. <paramref name="Written"/> is the same for names that differ only in the URI behind their prefix.</summary>
internal sealed record NodeName(int Id, NodeKind Kind, QName Name, ulong Written)
{
    /// <summary>How likely a node with this name is to identify its parent.</summary>
    public KeyRank Rank { get; } = KeyNames.RankOf(Kind, Name);
}

/// <summary>Numbers the names of the trees that are compared with each other, so that equal subtrees have equal bytes.</summary>
internal sealed class NameTable
{
    private readonly List<NodeName> _byId = [];
    private readonly Dictionary<(NodeKind, QName), NodeName> _byName = [];

    public NodeName this[int id] => _byId[id];

    public NodeName Of(NodeKind kind, QName name)
    {
        if (_byName.TryGetValue((kind, name), out var known))
            return known;
        var added = new NodeName(_byId.Count, kind, name, Digests.Of((ulong)kind, $"{name}"));
        _byId.Add(added);
        return _byName[(kind, name)] = added;
    }
}
