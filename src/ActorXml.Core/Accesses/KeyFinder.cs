using ActorXml.Core.Documents;

namespace ActorXml.Core.Accesses;

/// <summary>A subject, and the key that made it a hit.</summary>
internal readonly record struct Hit(Label Subject, int SubjectDepth, Label Key, PathClass KeyPath, ValueOrder Order) : IComparable<Hit>
{
    public PathClass SubjectPath => KeyPath.Ancestor(KeyPath.Depth - SubjectDepth);

    public int CompareTo(Hit other) => Subject.CompareTo(other.Subject);
}

/// <summary>
/// Finds the keys on a path below one node whose values lie in a range. It reads the value index or walks the subtree,
/// whichever is less work, and notes no access: that is for <see cref="NodeSearch"/>.
/// </summary>
internal sealed class KeyFinder(DocumentReader reader, Label scope, PathClass scopePath, PathPattern pattern, int firstStep) : IValueSink
{
    /// <summary>What one hit takes until it has become a node, with its label and its place in a growing list.</summary>
    public const int BytesPerHit = 256;

    /// <summary>A class of the key's name that is not on the path is assumed beyond this many.</summary>
    private const int MaxClassesAsked = 64;

    /// <summary>Fewer keys than this are read without asking how large the subtree is.</summary>
    private const int FewKeys = 64;

    /// <summary>How many keys of the index take as long to read as one record of a subtree.</summary>
    private const int KeysPerRecord = 2;

    private const int WindowGrowth = 4;

    private readonly PathSynopsis _synopsis = reader.Version.Synopsis;
    private Dictionary<PathClass, int[]>? _depths;
    private (PathClass? Path, int[] Depths) _lastDepths;
    private ValueRange _range = null!;
    private List<Hit> _hits = null!;

    // Where a key can belong to many subjects, each subject gets only one hit. Otherwise their number would be the product.
    private HashSet<Label>? _hitSubjects;
    private (Label Key, PathClass? Path) _lastHit;

    // The hits, with those for one subject counted once if they came together.
    private int _subjects;

    /// <summary>Whether a value in the range was found below the scope, but not on the path.</summary>
    public bool MetOthers { get; private set; }

    /// <summary>How many keys and records it has looked at.</summary>
    public long Visited { get; private set; }

    /// <summary>Whether every node below the scope that has the key's name is on the path.</summary>
    public bool IsNameOnlyOnPath => Namesakes(onlyBelowScope: true);

    /// <summary>Where the value index has the range. An element of mixed content may have any value, so those are there too.</summary>
    public List<KeyRun> RunsOf(ValueRange range)
    {
        var runs = new List<KeyRun>(2);
        var key = new ByteWriter(scope.Length + 24);
        bool isAttribute = pattern.Key.Kind == NodeKind.Attribute;
        foreach (int name in _synopsis.Names.Matching(pattern.Key))
        {
            var gathered = new KeyRuns(reader.Version.Values.For(name), new(name, isAttribute), scope, key, runs);
            range.AddRuns(ref gathered);
            if (!isAttribute)
                gathered.AddComposites();
        }

        return runs;
    }

    /// <summary>About how many hits there are, and never fewer.</summary>
    public long Estimate(ValueRange range)
    {
        long keys = 0;
        foreach (var run in RunsOf(range))
            keys += run.Count;
        return keys <= FewKeys ? keys : Math.Min(keys, reader.CountRecords(scope));
    }

    /// <summary>The hits in no order, perhaps several for a subject. Given a limit, they include that many subjects, or the first so many.</summary>
    public List<Hit> Find(ValueRange range, int limit, bool inOrder, out bool isComplete)
    {
        _range = range;
        ForgetHits();
        limit = inOrder && !pattern.SubjectsFollowKeys ? int.MaxValue : limit;
        var runs = RunsOf(range);
        long keys = KeysOutOfOrder(runs);

        // A walk that may stop early is worth a try for as long as the index would take, even in a large subtree.
        bool mayStopEarly = inOrder && limit < keys / FewKeys;
        if (keys > FewKeys && (mayStopEarly || IsWalkCheaperThan(keys)) && TryWalk(limit, keys / KeysPerRecord, out isComplete))
            return _hits;

        if (_hits.Count > 0)
            ForgetHits();
        isComplete = true;
        foreach (var run in runs)
            isComplete &= Read(run, run.IsOneValue || !inOrder ? limit : int.MaxValue);
        return _hits;
    }

    /// <summary>How many keys there are, from the index alone. Null if that would cost more than a walk.</summary>
    /// <param name="range">Their values.</param>
    /// <param name="uncertain">How many of them the query would have to look at.</param>
    public long? Count(ValueRange range, out long uncertain)
    {
        uncertain = 0;
        bool onlyOnPath = IsNameOnlyOnPath;
        if (onlyOnPath && range == ValueRange.Presence && pattern.Key.Kind == NodeKind.Element)
            return _synopsis.Names.Matching(pattern.Key).Sum(name => reader.Version.CountElements(name, scope));

        _range = range;
        long keys = 0;
        foreach (var run in RunsOf(range))
        {
            bool hasOnlyHits = onlyOnPath && !run.IsLoose && (run.IsOneValue ? !pattern.Key.Matches(scopePath.Kind, scopePath.Name) : HoldsEveryNamesake());
            if (!hasOnlyHits && !run.IsOneValue && run.Count is > FewKeys and var many && IsWalkCheaperThan(many))
                return null;
            long found = hasOnlyHits ? run.Count : CountOneByOne(run);
            keys += found;
            uncertain += range == ValueRange.Presence || ValueRange.IsCertainIn(run.Order) ? 0 : found;
        }

        return keys;
    }

    /// <summary>Whether the index has every node with the key's name in a range. That takes no look at any of them.</summary>
    public bool HasEveryNamesakeIn(ValueRange range)
    {
        var everywhere = new KeyFinder(reader, Label.Document, reader.Document.Path, pattern, firstStep);
        return everywhere.RunsOf(range).Sum(run => run.Order == ValueOrder.Composite ? 0 : run.Count) == everywhere.RunsOf(ValueRange.Presence).Sum(run => run.Count);
    }

    /// <summary>The rank in its tree of a run's nth key on the path, counted from one end. Null if it has no more than that, or a walk is less work.</summary>
    public long? RankOfNth(KeyRun run, long n, bool fromEnd)
    {
        var (first, size) = (run.Tree.RankOf(run.Low), run.Count);
        if (size <= n)
            return null;
        if (IsNameOnlyOnPath && HoldsEveryNamesake())
            return first + (fromEnd ? size - n : n - 1);

        // Keys of other paths stand between, so ever more of that end is read.
        for (long width = n; ; width = Math.Min(size, width * WindowGrowth))
        {
            var ranks = RanksOnPath(run, fromEnd ? first + size - width : first, width);
            if (ranks.Count > n || (ranks.Count == n && width < size))
                return fromEnd ? ranks[^(int)n] : ranks[(int)n - 1];
            if (width == size || IsWalkCheaperThan(width))
                return null;
        }
    }

    void IValueSink.Take(in NodeValue value)
    {
        if (pattern.Key.Matches(value.Path.Kind, value.Path.Name) && (value.IsComposite ? ValueOrder.Composite : _range.OrderOfHit(value.Utf8)) is { } order)
            AddHits(value.Label, value.Path, order);
    }

    /// <summary>How many keys stand in runs that neither keep to the scope nor follow document order.</summary>
    private static long KeysOutOfOrder(List<KeyRun> runs)
    {
        long keys = 0;
        foreach (var run in runs)
            keys += run.IsOneValue ? 0 : run.Count;
        return keys;
    }

    private void ForgetHits() => (_hits, _subjects, _lastHit, _hitSubjects) = (new(1), 0, default, pattern.SharesKeys ? [] : null);

    private List<long> RanksOnPath(in KeyRun run, long from, long count)
    {
        List<long> ranks = [];
        var cursor = new RunCursor(run with { Low = run.Tree.KeyNear(from, tolerance: 0) }, _synopsis);
        for (long rank = from; rank < from + count && cursor.MoveNext(); rank++)
        {
            if (DepthsOf(cursor.Path).Length > 0 && cursor.Label.StartsWith(scope.Bytes))
                ranks.Add(rank);
        }

        return ranks;
    }

    private bool IsWalkCheaperThan(long keys) => reader.CountRecords(scope) < keys / KeysPerRecord;

    /// <summary>False if it gave up after so many records.</summary>
    private bool TryWalk(int limit, long maxRecords, out bool isComplete)
    {
        var (scanner, walker) = (new ValueScanner(this), new NodeWalker(reader.Version, scope, scopePath));
        isComplete = false;
        while (walker.Read())
        {
            if (_subjects >= limit)
                return true;
            if (walker.HasRecord && maxRecords-- == 0)
                return false;
            Visited++;
            scanner.Add(walker.Path, walker.LabelBytes, walker.Utf8Value);
        }

        scanner.Finish();
        return isComplete = true;
    }

    /// <summary>False if it stopped at the limit.</summary>
    private bool Read(in KeyRun run, int limit)
    {
        int start = _subjects;
        for (var cursor = new RunCursor(run, _synopsis); cursor.MoveNext();)
        {
            if (_subjects - start >= limit)
                return false;
            Visited++;
            var label = cursor.Label;
            if (IsInRange(run, label))
                AddHits(label, cursor.Path, run.Order);
        }

        return true;
    }

    private long CountOneByOne(in KeyRun run)
    {
        long keys = 0;
        for (var cursor = new RunCursor(run, _synopsis); cursor.MoveNext(); Visited++)
            keys += IsInRange(run, cursor.Label) && DepthsOf(cursor.Path).Length > 0 ? 1 : 0;
        return keys;
    }

    private bool IsInRange(in KeyRun run, ReadOnlySpan<byte> label) =>
        label.StartsWith(scope.Bytes) && (!run.IsLoose || _range.OrderOfHit(reader.ValueOf(reader.Indexed(new(label))).Utf8) is not null);

    private void AddHits(ReadOnlySpan<byte> label, PathClass path, ValueOrder order)
    {
        int[] depths = DepthsOf(path);
        MetOthers |= depths.Length == 0 && label.Length > scope.Length;
        if (depths.Length == 0)
            return;

        var key = new Label(label);
        int end = scope.Length, reached = scopePath.Depth;
        int alreadyHit = _hitSubjects is not null && _lastHit.Path == path ? label.CommonPrefixLength(_lastHit.Key.Bytes) : 0;
        _lastHit = (key, path);
        foreach (int depth in depths)
        {
            for (; reached < depth; reached++)
                end = Division.NodeEnd(label, end);
            if (end <= alreadyHit)
                continue;
            var hit = new Hit(key.Prefix(end), depth, key, path, order);
            if (_hitSubjects?.Add(hit.Subject) == false)
                continue;
            if (_hits is not [.., var last] || last.Subject != hit.Subject)
                _subjects++;
            _hits.Add(hit);
            if (_hits.Count > FewKeys)
                QueryMemory.Current?.Require((long)_hits.Count * BytesPerHit);
        }
    }

    private int[] DepthsOf(PathClass key)
    {
        if (_lastDepths.Path == key)
            return _lastDepths.Depths;
        if (_lastDepths.Path is { } earlier)
            (_depths ??= []).TryAdd(earlier, _lastDepths.Depths);
        _lastDepths = (key, _depths?.GetValueOrDefault(key) ?? pattern.SubjectDepths(key, scopePath.Depth, firstStep));
        return _lastDepths.Depths;
    }

    /// <summary>Whether no node outside the scope has the key's name.</summary>
    private bool HoldsEveryNamesake()
    {
        for (var above = scopePath; above.Parent is not null; above = above.Parent)
        {
            if (reader.Version.RepeatedNames.Contains(above.Name.Local))
                return false;
        }

        return Namesakes(onlyBelowScope: false);
    }

    /// <summary>Whether the classes with the key's name are all on the path.</summary>
    private bool Namesakes(bool onlyBelowScope)
    {
        int asked = 0;
        for (var path = _synopsis.LatestNamed(pattern.Key.Local!); path is not null; path = path.Namesake)
        {
            if (++asked > MaxClassesAsked)
                return false;
            if (!pattern.Key.Matches(path.Kind, path.Name))
                continue;
            bool isBelow = path.Depth > scopePath.Depth && path.Ancestor(path.Depth - scopePath.Depth) == scopePath;
            if (isBelow ? DepthsOf(path).Length == 0 : !onlyBelowScope)
                return false;
        }

        return true;
    }
}
