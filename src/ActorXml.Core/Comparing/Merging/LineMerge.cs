namespace ActorXml.Core.Comparing;

/// <summary>Merges a child list that has only white space between its nodes. Each node takes its line along, and white space never conflicts.</summary>
internal sealed class LineMerge
{
    private readonly Trio _parent;
    private readonly MergeState _merge;
    private readonly Homes _homes;
    private readonly Lines _base, _ours, _theirs;

    // By the items' numbers: the base's lines first, and then those that the sides have brought.
    private readonly List<Item> _items;
    private readonly Dictionary<TreeNode, int> _numbers = [];
    private readonly HashSet<int> _duplicates = [];

    // The digests of the additions that were left out because the other side has them too.
    private readonly HashSet<ulong> _shared = [];

    public LineMerge(Trio parent, MergeState merge, Homes homes)
    {
        _parent = parent;
        _merge = merge;
        _homes = homes;
        _base = new(parent.Base);
        _ours = new(parent[Side.Ours]);
        _theirs = new(parent[Side.Theirs]);
        _items = _base.Items.ConvertAll(line => new Item(line.Node is null ? null : merge.TrioOf(line.Node)) { Base = line });
        foreach (var (number, line) in _base.Items.Index().Where(numbered => numbered.Item.Node is not null))
            _numbers[line.Node!] = number;
    }

    public List<Piece> Run()
    {
        var order = new OrderMerge(_base.Items.Count, Number(_ours, Side.Ours), Number(_theirs, Side.Theirs));
        foreach (var node in NodesOf(order.MovedByOneAndMissing()))
            _homes.NoteReordered(node);
        foreach (var node in NodesOf(order.Contested()).Where(node => _homes.IsAt(node, _parent)))
        {
            string PositionOf(TreeNode? at) => _merge.Paths.ByPosition(at!);
            _merge.Conflict(_merge.Paths.Of(node.Base!), "was moved to two different places", PositionOf(node.Base), PositionOf(node.Ours), PositionOf(node.Theirs));
        }

        _duplicates.UnionWith(RepeatedKeys.Among(_parent, _merge, _homes).Select(identity => _numbers[identity]));
        _shared.UnionWith(NodesOf(_duplicates).Select(node => node.Identity.Digest));
        var places = order.Places(IsKept, _merge.Preferred);
        List<Piece> pieces = [new(null, MergeState.Changed(_base.StartTag.Trail, _ours.StartTag.Trail, _theirs.StartTag.Trail))];
        foreach (var item in places.SelectMany(ItemsAt).Select(number => _items[number]))
        {
            pieces.Add(new(null, item.Layout(line => line.Lead)));
            if (item.Node is not null)
                pieces.AddRange(new(item.Node), new(null, item.Layout(line => line.Trail)));
        }

        pieces.Add(new(null, MergeState.Changed(_base.BeforeEndTag, _ours.BeforeEndTag, _theirs.BeforeEndTag)));
        return pieces;
    }

    private int[] Number(Lines lines, Side side)
    {
        int[] numbers = [.. lines.Items.Select(line => line.Node is null ? -1 : NumberOf(line.Node, side))];
        NumberEmptyLines(numbers);
        foreach (var (line, number) in lines.Items.Zip(numbers))
            _ = side == Side.Ours ? _items[number].Ours = line : _items[number].Theirs = line;
        return numbers;
    }

    private int NumberOf(TreeNode node, Side side)
    {
        var trio = node.Parent == _parent.Base ? _merge.TrioOf(node) : _merge.TrioOf(node, side);
        return _numbers.TryGetValue(trio.Identity, out int known) ? known : _numbers[trio.Identity] = Add(trio);
    }

    private int Add(Trio? node)
    {
        _items.Add(new(node));
        return _items.Count - 1;
    }

    /// <summary>An empty line is one of the base's if it stands beside the same node.</summary>
    private void NumberEmptyLines(int[] numbers)
    {
        int length = _base.Items.Count;
        var stayed = Alignment.Rising([.. numbers.Index().Where(line => line.Item >= 0 && line.Item < length).Select(line => (Left: line.Item, Right: line.Index))], pair => pair.Left);
        foreach (var (left, right) in Alignment.Gaps(stayed, length, numbers.Length))
        {
            var (old, oldEnd, own, ownEnd) = (left.Start.Value, left.End.Value, right.Start.Value, right.End.Value);
            bool IsEmpty(int number) => _items[number].Node is null;
            while (old < oldEnd && own < ownEnd && IsEmpty(old) && numbers[own] < 0)
                numbers[own++] = old++;
            while (old < oldEnd && own < ownEnd && IsEmpty(oldEnd - 1) && numbers[ownEnd - 1] < 0)
                numbers[--ownEnd] = --oldEnd;
            for (; own < ownEnd; own++)
                numbers[own] = numbers[own] >= 0 ? numbers[own] : Add(null);
        }
    }

    private bool IsKept(int number) => _items[number] switch
    {
        { Node: { } node } => !_duplicates.Contains(number) && _homes.IsAt(node, _parent),
        var empty => empty.Base is null || (empty.Ours is not null && empty.Theirs is not null),
    };

    private IEnumerable<Trio> NodesOf(IEnumerable<int> numbers) => numbers.Select(number => _items[number].Node).OfType<Trio>();

    private IEnumerable<int> ItemsAt(ListPlace place)
    {
        var added = place.Ours.Count == 0 || place.Theirs.Count == 0 ? place.Ours.Concat(place.Theirs) : Join(place);
        return place.Stayed is { } stayed ? added.Append(stayed) : added;
    }

    /// <summary>What both sides have added counts once.</summary>
    private List<int> Join(ListPlace place)
    {
        List<int> ours = place.Ours.FindAll(HasNode), theirs = place.Theirs.FindAll(HasNode);
        (bool, ulong) ContentOf(int number) => _items[number].Node is { Base: null } fresh ? (true, fresh.Identity.Digest) : (false, (ulong)number);
        Dictionary<int, int> oursAt = PositionsIn(place.Ours), theirsAt = PositionsIn(place.Theirs);
        List<(int Left, int Right)> common = [.. Alignment.Of(ours.ConvertAll(ContentOf), theirs.ConvertAll(ContentOf)).Select(pair => (oursAt[ours[pair.Left]], theirsAt[theirs[pair.Right]]))];

        List<int> joined = [];
        int taken = 0;
        foreach (var (left, right) in Alignment.Gaps(common, place.Ours.Count, place.Theirs.Count))
        {
            joined.AddRange(place.Ours[taken..left.Start]);
            joined.AddRange(JoinDifferent(place.Ours[left], place.Theirs[right], place.AreTheirsFirst));
            taken = left.End.Value;
        }

        joined.AddRange(place.Ours[taken..]);
        return joined;
    }

    private static Dictionary<int, int> PositionsIn(List<int> numbers) => numbers.Index().ToDictionary(item => item.Item, item => item.Index);

    private List<int> JoinDifferent(List<int> ours, List<int> theirs, bool areTheirsFirst)
    {
        if (!ours.Exists(HasNode) && !theirs.Exists(HasNode))
            return ours.Count >= theirs.Count ? ours : theirs;
        if (_merge.IsStrict && ours.Exists(IsOneSidesOwn) && theirs.Exists(IsOneSidesOwn))
        {
            string TextOf(List<int> numbers, Side side) => string.Join('\n', numbers.Where(IsOneSidesOwn).Select(number => MergeState.TextOf(_items[number].Node!.Value[side])));
            _merge.Conflict(_merge.Paths.Of(_parent.Identity), "was given different new children at one place", null, TextOf(ours, Side.Ours), TextOf(theirs, Side.Theirs));
            return _merge.Prefer<List<int>>([.. ours, .. theirs.Where(IsShared)], [.. ours.Where(IsShared), .. theirs]);
        }

        // What is first in a file has no line end before it. It gets the one that follows ours.
        if (theirs is [var top, ..] && _items[top].Theirs is { Lead: "" } line && ReferenceEquals(line, _theirs.Items[0]) && ours.Count > 0 && ours.Count < _ours.Items.Count)
            _items[top].Theirs = line with { Lead = _ours.Items[ours.Count].Lead };

        // A comment at the end of a line stays there.
        bool isRemark = theirs is [var first, ..] && _items[first] is { Node.Identity.Kind: Documents.NodeKind.Comment, Theirs.Lead: " " };
        return areTheirsFirst ? [.. theirs, .. ours] : isRemark ? [theirs[0], .. ours, .. theirs[1..]] : [.. ours, .. theirs];
    }

    private bool HasNode(int number) => _items[number].Node is not null;

    private bool IsShared(int number) => _items[number].Node is { Base: null } fresh && _shared.Contains(fresh.Identity.Digest);

    private bool IsOneSidesOwn(int number) => HasNode(number) && !IsShared(number);

    /// <summary>A node or an empty line, with its line in each of the lists that has it.</summary>
    private sealed record Item(Trio? Node)
    {
        public Line? Base { get; init; }

        public Line? Ours { get; set; }

        public Line? Theirs { get; set; }

        public string Layout(Func<Line, string> part) => Base is null ? part(Ours ?? Theirs!) : MergeState.Changed(part(Base), part(Ours ?? Base), part(Theirs ?? Base));
    }
}
