using System.Collections.Concurrent;
using System.Collections.Immutable;

namespace ActorXml.Core.Documents;

/// <summary>Numbers the names of one document. It only grows, so all versions of the document share it.</summary>
internal sealed class Vocabulary
{
    private readonly ConcurrentDictionary<QName, int> _ids = new(1, 16);
    private readonly ConcurrentDictionary<string, ImmutableStack<int>> _expandedByLocal = new(1, 16);
    private readonly List<QName> _names = [];

    public int Intern(QName name)
    {
        if (_ids.TryGetValue(name, out int id))
            return id;
        lock (_names)
        {
            if (_ids.TryGetValue(name, out id))
                return id;

            id = _names.Count;
            _names.Add(name);
            if (name.Prefix.Length == 0)
                _expandedByLocal[name.Local] = _expandedByLocal.GetValueOrDefault(name.Local, []).Push(id);
            return _ids[name] = id;
        }
    }

    /// <summary>The number under which the indexes file a name, whatever its prefix.</summary>
    public int InternExpanded(QName name) => Intern(Expanded(name));

    /// <summary>The numbers under which the indexes file a local name, in whichever namespace.</summary>
    public int[] WithLocalName(string local) => _expandedByLocal.TryGetValue(local, out var ids) ? [.. ids] : [];

    /// <summary>The numbers under which the indexes file what a test with a local name asks for.</summary>
    public int[] Matching(NodeTest test) => test.Uri is null ? WithLocalName(test.Local!) : _ids.TryGetValue(new("", test.Local!, test.Uri), out int id) ? [id] : [];

    public QName[] ToArray()
    {
        lock (_names)
            return [.. _names];
    }

    private static QName Expanded(QName name) => name.Prefix.Length == 0 ? name : name with { Prefix = "" };
}
