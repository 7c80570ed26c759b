// A search reads one range of one name's values below one node, however many nodes it finds or rejects. That read meets
// every edit that gives a key such a value or takes it away. The only other way into or out of the result is a rename above
// the key. So the names above each hit are read, and where a node was passed over or only counted, the renames to the path's names.

using ActorXml.Core.Documents;

namespace ActorXml.Core.Accesses;

/// <summary>What a search says of the subjects that it found.</summary>
/// <param name="IsExact">Whether each is sure to have a key in the range. Otherwise the caller must look.</param>
/// <param name="IsComplete">False if there may be more beyond the limit.</param>
/// <param name="HasComposites">Whether one is there only because its key has mixed content, and so has no place in any order.</param>
internal readonly record struct SearchOutcome(bool IsExact, bool IsComplete, bool HasComposites);

/// <summary>Finds the nodes of a path by the value of their key, and notes what that reads.</summary>
internal sealed class NodeSearch
{
    private readonly PathPattern _pattern;
    private readonly StoredTree _tree;
    private readonly StoredItem _scope;
    private readonly int _firstStep;
    private readonly KeyFinder _finder;

    public NodeSearch(StoredItem start, PathPattern pattern)
    {
        (_pattern, _tree, _scope) = (pattern, start.Tree, start);
        _finder = new(_tree.Reader, start.Label, start.Path, pattern, 0);

        // Where other paths have the key's name too, starting further down keeps their values out of the search and its lock.
        if (pattern.Subject == 0 || pattern.Steps[0].IsDeep || _finder.IsNameOnlyOnPath)
            return;
        (_scope, _firstStep) = Descend(start, pattern.Steps.AsSpan(0, pattern.Subject));
        _finder = new(_tree.Reader, _scope.Label, _scope.Path, pattern, _firstStep);
    }

    /// <summary>Whether no subject has two keys in this version. Whoever relies on it for later versions calls <see cref="KeepOneKeyEach"/>.</summary>
    public bool HasOneKeyEach
    {
        get
        {
            foreach (var (test, isDeep) in _pattern.ToKey)
            {
                if (isDeep || test.Local is null || (test.Kind == NodeKind.Attribute ? test.Uri is null : _tree.Version.RepeatedNames.Contains(test.Local)))
                    return false;
            }

            return true;
        }
    }

    /// <summary>How many keys and records it has looked at.</summary>
    public long Visited => _finder.Visited;

    /// <summary>The parent of all the elements with a name below a node, if the indexes show that they have just one.</summary>
    public static StoredItem? OnlyParentOf(StoredItem start, NodeTest test)
    {
        if (test is not { Kind: NodeKind.Element, Local: { } name } || start.Tree.Log is { NotesHits: true })
            return null;

        int classes = 0;
        for (var path = start.Tree.Version.Synopsis.LatestNamed(name); path is not null && classes < 2; path = path.Namesake)
            classes += test.Matches(path.Kind, path.Name) ? 1 : 0;
        if (classes != 1)
            return null;

        // They all have one depth, so those between two siblings are their siblings. Each step reads the name throughout the subtree.
        List<Node> ends = [];
        start.Select(Axis.Descendant, test, ends, limit: 1);
        start.SelectLast(Axis.Descendant, test, ends, count: 1);
        return ends is [StoredItem first, StoredItem last] && first.Label.Parent == last.Label.Parent ? (StoredItem?)first.Parent : null;
    }

    /// <summary>Takes child steps for as long as each leads to exactly one element. Gives where that ends, and how many it took.</summary>
    public static (StoredItem Node, int Steps) Descend(StoredItem start, ReadOnlySpan<PatternStep> steps)
    {
        var found = new List<Node>(1);
        int taken = 0;
        for (; taken < steps.Length; taken++)
        {
            if (steps[taken] is not { IsDeep: false, Test: { Local: { } name } test } || start.Tree.Version.RepeatedNames.Contains(name))
                break;
            found.Clear();
            start.Select(Axis.Child, test, found);
            if (found is not [StoredItem only])
                break;
            start = only;
        }

        return (start, taken);
    }

    /// <summary>About how many hits there are. It is only for choosing a plan, so it reads nothing.</summary>
    public long Estimate(ValueRange range) => _finder.Estimate(range);

    /// <summary>About how many nodes share a usual value of the key. Like <see cref="Estimate"/>, it reads nothing.</summary>
    public long UsualHits()
    {
        var run = _finder.RunsOf(TextRange.All).Find(run => run.Order != ValueOrder.Composite && run.Count > 0);
        if (run == default)
            return 0;
        byte[] middle = run.Tree.KeyNear(run.Tree.RankOf(run.Low) + (run.Count / 2), tolerance: 0);
        return Estimate(TextRange.EqualTo(IndexKey.TextOf(middle.AsSpan(IndexKey.ValueStart(middle))).ToArray()));
    }

    /// <summary>Appends the subjects with a key in the range, in document order. Given a limit, it appends the first so many, or any so many.</summary>
    public SearchOutcome Find(ValueRange range, List<Node> found, int limit = int.MaxValue, bool inOrder = true)
    {
        var hits = _finder.Find(range, limit, inOrder, out bool isComplete);
        var noted = NoteRange(range, Math.Min(hits.Count, limit));

        // A range that guards against keys which have no place in its order does not meet those that are there already.
        if (_finder.MetOthers || _pattern.SharesKeys || range is OrdinalRange { GuardsUnordered: true })
            NoteRenames();

        hits.Sort();
        var outcome = new SearchOutcome(IsExact: true, isComplete, HasComposites: false);
        Hit? previous = null;
        foreach (var hit in hits)
        {
            if (range != ValueRange.Presence && !ValueRange.IsCertainIn(hit.Order))
                outcome = outcome with { IsExact = false, HasComposites = outcome.HasComposites || hit.Order == ValueOrder.Composite };
            if (hit.Subject == previous?.Subject)
                continue;
            if (limit-- == 0)
                return outcome with { IsComplete = false };
            NoteHit(hit, previous?.Key ?? _scope.Label, range, noted);
            found.Add(SubjectOf(hit));
            previous = hit;
        }

        return outcome;
    }

    /// <summary>How many subjects have a key in the range, without visiting them. Null if they must be visited.</summary>
    public long? Count(ValueRange range)
    {
        if (_tree.Log is { NotesHits: true } || !HasOneKeyEach || _finder.Count(range, out long uncertain) is not { } count || uncertain > 0)
            return null;
        NoteRange(range, hits: 0);
        NoteRenames();
        return count;
    }

    /// <summary>Reads that no subject has a second key.</summary>
    public void KeepOneKeyEach()
    {
        foreach (var (test, _) in _pattern.ToKey)
        {
            if (test.Kind == NodeKind.Element)
                Note(Access.Search(Facet.Repeated, test.Local!, null, new(Axis.Descendant, Label.Document)));
        }
    }

    /// <summary>Whether every subject has a key. If so, that is read.</summary>
    public bool TryKeepEveryKey()
    {
        if (_pattern.ToKey.IsEmpty)
            return true;
        if (!_pattern.SubjectsAlone.IsSearchable)
            return false;
        var subjects = new KeyFinder(_tree.Reader, _scope.Label, _scope.Path, _pattern.SubjectsAlone, _firstStep);
        if (subjects.Count(ValueRange.Presence, out _) is not { } count || count != Count(ValueRange.Presence))
            return false;
        Note(Presence(_pattern.SubjectsAlone.Key));
        return true;
    }

    /// <summary>Whether every key has a value in a range. Whoever relies on it must then search a range that guards against the others.</summary>
    public bool HasEveryKeyIn(ValueRange range) =>
        _finder.HasEveryNamesakeIn(range) || (_finder.Count(range, out _) is { } count && count == _finder.Count(ValueRange.Presence, out _));

    /// <summary>The part of a range, from one of its ends, that has about so many keys. It is the range itself if that has no more.</summary>
    public ValueRange Leading(ValueRange range, long keys, bool descending)
    {
        var (run, size) = _finder.RunsOf(range).Where(run => run.Order != ValueOrder.Composite).Select(run => (Run: run, run.Count)).DefaultIfEmpty().MaxBy(run => run.Count);
        if (size <= keys || _finder.RankOfNth(run, keys, descending) is not { } rank)
            return range;

        byte[] key = run.Tree.KeyNear(rank, tolerance: 0);
        var value = key.AsSpan(IndexKey.ValueStart(key));
        if (range is OrdinalRange { Order: var order })
        {
            var last = new Bound(SortedKeys.HeadOf(value));
            return range.Intersect(descending ? new OrdinalRange(order, last, Bound.Highest) : new OrdinalRange(order, Bound.Lowest, last))!;
        }

        byte[] text = IndexKey.TextOf(value).ToArray();
        return range.Intersect(descending ? TextRange.Above(text, orEqual: true) : text.Length == IndexKey.MaxText ? TextRange.Through(text) : TextRange.Below(text, orEqual: true))!;
    }

    private StoredItem SubjectOf(in Hit hit)
    {
        var path = hit.SubjectPath;
        var place = path.Kind == NodeKind.Attribute ? _tree.Reader.Indexed(hit.Subject) : new(hit.Subject, path, default);
        return new(_tree, place, nameNoted: _pattern.Steps[_pattern.Subject].Test.Local is not null);
    }

    private void Note(in Access read) => _tree.Log?.Read(read);

    /// <summary>Gives the values as they were noted.</summary>
    private ValueSet? NoteRange(ValueRange range, int hits)
    {
        if (_tree.Log is not { } log)
            return null;
        var key = _pattern.Key;
        if (range == ValueRange.Presence && key.Kind == NodeKind.Element)
        {
            log.Read(Presence(key));
            return null;
        }

        // A step tells its searches apart by these objects.
        string? parent = _pattern.Steps.AsSpan(_firstStep) is [.., var above, { IsDeep: false }] ? above.Test.Local : null;
        ValueSet values = parent is null && !log.NotesHits ? range : new SearchedValues(range, parent);
        var facet = key.Kind == NodeKind.Attribute ? Facet.AttributeValue : Facet.ElementValue;
        log.Read(Access.Search(facet, key.Local!, key.Uri, new(Axis.Descendant, _scope.Label)) with { Values = values, Hits = range == ValueRange.Presence ? default : ushort.CreateSaturating(hits) });
        return values;
    }

    private Access Presence(NodeTest test) => test.Kind == NodeKind.Attribute
        ? Access.Search(Facet.AttributeValue, test.Local!, test.Uri, new(Axis.Descendant, _scope.Label)) with { Values = ValueRange.Presence }
        : Access.Search(Facet.Name, test.Local!, test.Uri, new(Axis.Descendant, _scope.Label));

    private void NoteRenames()
    {
        for (int step = _firstStep; step < _pattern.Steps.Length - 1 && _tree.Log is not null; step++)
        {
            var (test, region) = (_pattern.Steps[step].Test, new Region(Axis.Descendant, _scope.Label));
            if (test.Local is not null)
                Note(Access.Search(Facet.Renamed, test.Local, test.Uri, region));
            else if (test.Uri is not null)
                Note(Access.Search(Facet.AnyElement, "", null, region));
        }
    }

    /// <summary>Reads the subject, and the names above the key that the path asks for. Those above the key before it are read already.</summary>
    private void NoteHit(in Hit hit, Label keyBefore, ValueRange range, ValueSet? noted)
    {
        if (_tree.Log is not { } log)
            return;

        int known = Math.Min(hit.Key.Bytes.CommonPrefixLength(keyBefore.Bytes), keyBefore.Length - 1);
        int depth = _scope.Path.Depth;
        for (int end = _scope.Label.Length; end < hit.Key.Length;)
        {
            end = Division.NodeEnd(hit.Key.Bytes, end);
            bool isSubject = ++depth == hit.SubjectDepth;
            if (!isSubject && (end <= known || end == hit.Key.Length))
                continue;
            var path = hit.KeyPath.Ancestor(hit.KeyPath.Depth - depth);
            if (IsAskedFor(path))
                log.Read(AccessKind.ReadName, hit.Key.Prefix(end), path);
            else if (isSubject)
                log.Read(AccessKind.ReadNode, hit.Subject, path);
        }

        if (!log.NotesHits)
            return;
        log.Read(new Access(AccessKind.ReadName, hit.Key) { Path = hit.KeyPath, Values = noted });
        if (range != ValueRange.Presence)
            _ = new StoredItem(_tree, _tree.Reader.Indexed(hit.Key), nameNoted: true).StringValue;
    }

    private bool IsAskedFor(PathClass path)
    {
        foreach (var (test, _) in _pattern.Steps.AsSpan(_firstStep))
        {
            if (test is not { Local: null, Uri: null } && test.Matches(path.Kind, path.Name))
                return true;
        }

        return false;
    }
}
