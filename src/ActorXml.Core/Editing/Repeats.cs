using System.Collections.Immutable;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>Keeps <see cref="DocumentVersion.RepeatedNames"/> up to date across one list of edits.</summary>
internal sealed class Repeats
{
    private const int MaxScannedSiblings = 64;

    // They are held against their siblings only at the end: a replacement stands beside the old node for a moment.
    private readonly List<(Label Label, string Name)> _placed = [];
    private ImmutableHashSet<string> _known = [];
    private RepeatFinder? _nested;
    private PathClass? _top;

    public void Start(DocumentVersion version)
    {
        (_known, _nested) = (version.RepeatedNames, null);
        _placed.Clear();
    }

    /// <summary>Hears of a node that was inserted into a list, or renamed.</summary>
    public void Placed(Label label, PathClass path)
    {
        _top = path;
        if (path.Kind == NodeKind.Element && !_known.Contains(path.Name.Local))
            _placed.Add((label, path.Name.Local));
    }

    /// <summary>Hears of the nodes below the last inserted one, in document order.</summary>
    public void Nested(PathClass path)
    {
        if (path.Kind != NodeKind.Element)
            return;
        _nested ??= new(_known);
        if (_top is not null)
            _nested.AddTop(_top);
        _top = null;
        _nested.Add(path);
    }

    public DocumentVersion Finish(DocumentVersion edited)
    {
        var repeated = _nested?.Repeated ?? _known;
        foreach (var (label, name) in _placed)
        {
            if (!repeated.Contains(name) && HasTwo(edited, label.Parent, new(NodeKind.Element, null, name)))
                repeated = repeated.Add(name);
        }

        return repeated == _known ? edited : edited with { RepeatedNames = repeated };
    }

    private static bool HasTwo(DocumentVersion version, Label parent, NodeTest name)
    {
        var counter = default(Counter);
        try
        {
            var passed = new DocumentReader(version).ScanChildren(parent, name, ref counter, null, MaxScannedSiblings);
            while (counter.Count < 2 && passed is not null && (passed = version.ChildNamed(parent, name, passed, forward: true)) is not null)
                counter.Count++;
            return counter.Count >= 2;
        }
        catch (StoreDamagedException)
        {
            // A commit that was accepted must always be replayable, and to say yes is never wrong.
            return true;
        }
    }

    private struct Counter : IPlaceReceiver
    {
        public int Count;

        public bool Take(in Place place, ReadOnlyMemory<byte> records) => ++Count < 2;
    }
}
