using System.Collections.Concurrent;

namespace ActorXml.Core.Documents;

/// <summary>
/// The path classes of one document. It only grows, so all versions and all transactions' private views share it. The
/// log never mentions its numbers; a checkpoint stores it together with the pages that do.
/// </summary>
internal sealed class PathSynopsis
{
    public const int MaxCommon = 24;

    private readonly Dictionary<(int Parent, NodeKind Kind, QName Name), PathClass> _byPath = [];
    private readonly ConcurrentDictionary<string, PathClass> _latestByLocal = new(1, 16);
    private volatile PathClass[] _classes = new PathClass[16];
    private int _count = 1;

    public PathSynopsis() => _classes[0] = Document;

    public Vocabulary Names { get; } = new();

    public PathClass Document { get; } = new(0, null, NodeKind.Document, QName.None, -1);

    /// <summary>
    /// The version that is on disk. While any older one is in use, this keeps it from being read afresh, since the two share
    /// leaves that have not been loaded, and only a shared leaf is loaded before a checkpoint moves it.
    /// </summary>
    public DocumentVersion? Saved { get; set; }

    public int Count => _count;

    public PathClass this[int id] =>
        _classes is var classes && (uint)id < (uint)classes.Length && classes[id] is { } found
            ? found
            : throw new StoreDamagedException($"path class {id} does not exist");

    public static PathSynopsis Read(ref ByteReader reader)
    {
        var synopsis = new PathSynopsis();
        var names = new QName[reader.Count()];
        for (int i = 0; i < names.Length; i++)
            synopsis.Names.Intern(names[i] = reader.Name());
        for (int count = reader.Count(); count > 0; count--)
        {
            var parent = synopsis[reader.Int()];
            var kind = (NodeKind)reader.Byte();
            int name = reader.Int();
            if (kind is NodeKind.Document or > NodeKind.Trivia || !parent.Kind.HasChildren() || name >= names.Length)
                throw new StoreDamagedException("the path synopsis is malformed");
            synopsis.Child(parent, kind, names[name]);
        }

        return synopsis;
    }

    public PathClass Child(PathClass parent, NodeKind kind, QName name)
    {
        var common = parent.Common;
        foreach (var known in common)
        {
            if (ReferenceEquals(known.Name, name) && known.Kind == kind)
                return known;
        }

        foreach (var known in common)
        {
            if (known.Kind == kind && known.Name == name)
                return known;
        }

        lock (_byPath)
            return _byPath.TryGetValue((parent.Id, kind, name), out var known) ? known : Add(parent, kind, name);
    }

    /// <summary>The latest class with a local name, which leads to the others through <see cref="PathClass.Namesake"/>.</summary>
    public PathClass? LatestNamed(string local) => _latestByLocal.GetValueOrDefault(local);

    /// <summary>The classes so far, by number. Others may be adding more.</summary>
    public PathClass[] ToArray()
    {
        lock (_byPath)
            return _classes[.._count];
    }

    public void Write(ByteWriter writer)
    {
        lock (_byPath)
        {
            var names = Names.ToArray();
            writer.Number(names.Length);
            foreach (var name in names)
                writer.Name(name);
            writer.Number(_count - 1);
            foreach (var path in _classes.AsSpan(1, _count - 1))
            {
                writer.Number(path.Parent!.Id);
                writer.Byte((byte)path.Kind);
                writer.Number(Names.Intern(path.Name));
            }
        }
    }

    private PathClass Add(PathClass parent, NodeKind kind, QName name)
    {
        Names.Intern(name);
        var added = new PathClass(_count, parent, kind, name, Names.InternExpanded(name)) { Namesake = LatestNamed(name.Local) };
        _latestByLocal[name.Local] = added;
        if (_count == _classes.Length)
            _classes = [.. _classes, .. new PathClass[_count]];
        _classes[_count++] = _byPath[(parent.Id, kind, name)] = added;
        parent.MayDeclareNamespaces |= kind == NodeKind.Namespace;
        if (parent.Common.Length < MaxCommon)
            parent.Common = [.. parent.Common, added];
        return added;
    }
}
