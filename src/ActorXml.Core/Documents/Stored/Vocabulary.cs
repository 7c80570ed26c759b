using System.Collections.Concurrent;

namespace ActorXml.Core.Documents;

/// <summary>Numbers the names of one document. It only grows, so all versions of the document share it.</summary>
internal sealed class Vocabulary
{
    private readonly ConcurrentDictionary<QName, int> _ids = new(1, 16);
    private readonly List<QName> _names = [];

    public int Intern(QName name)
    {
        if (_ids.TryGetValue(name, out int id))
            return id;
        lock (_names)
        {
            if (_ids.TryAdd(name, _names.Count))
                _names.Add(name);
            return _ids[name];
        }
    }

    /// <summary>The number under which the indexes file a name, whatever its prefix.</summary>
    public int InternExpanded(QName name) => Intern(Expanded(name));

    public bool TryFindExpanded(QName name, out int id) => _ids.TryGetValue(Expanded(name), out id);

    public QName[] ToArray()
    {
        lock (_names)
            return [.. _names];
    }

    private static QName Expanded(QName name) => name.Prefix.Length == 0 ? name : name with { Prefix = "" };
}
