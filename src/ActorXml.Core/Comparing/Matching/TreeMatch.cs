// Says which node of a new tree is which of an old one. It goes down from the top, and pairs the children of each pair:
//
//   1. what is the same at either end of the list, and what is equal and stands once in each list
//   2. by keys: an ID, an attribute or a child that tells the siblings apart, or a name that no sibling has
//   3. by what only one old and one new child have in common
//   4. by position and likeness, between the neighbours that are paired by now
//
// What is left over on both sides is then searched for moves to another parent. Nodes that have little but their position in
// common wait for that search, since either may have moved. Text has no partner: it fills the gaps.
// Nothing below two subtrees that are the same is looked at, so the time follows the lists that changed.

using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>How sure it is that a new node is an old one, edited, and not another that has taken its place.</summary>
internal enum Certainty
{
    Sure,

    /// <summary>Enough to store it as an edit, but not to put somebody else's changes into it.</summary>
    Likely,

    /// <summary>Only their place is the same.</summary>
    Guess,
}

internal sealed class TreeMatch
{
    private const int MaxRounds = 4;

    private readonly Dictionary<TreeNode, TreeNode> _partners = [];
    private readonly Dictionary<TreeNode, Certainty> _doubts = [];

    // The old nodes whose children have been paired, or wait for that.
    private readonly HashSet<TreeNode> _opened = [];
    private readonly Queue<TreeNode> _waiting = new();
    private readonly CancellationToken _cancellation;

    // Null unless moves are still to be searched for.
    private readonly List<(TreeNode Old, TreeNode New, Certainty Certainty)>? _unlike;
    private readonly HashSet<TreeNode> _promised = [];
    private int _searched;

    public TreeMatch(PackedTree old, PackedTree fresh, bool findsMoves, CancellationToken cancellation)
    {
        _cancellation = cancellation;
        FindsMoves = findsMoves;
        _unlike = findsMoves ? [] : null;
        Pair(old.Document, fresh.Document);
        PairBelow();
        if (_unlike is not { } waiting)
            return;

        _unlike = null;
        _promised.Clear();
        FindMoves();
        foreach (var (was, now, certainty) in waiting.Where(pair => !IsPaired(pair.Old) && !IsPaired(pair.New)))
            Pair(was, now, certainty);
        PairBelow();
        FindMoves();
    }

    public bool FindsMoves { get; }

    /// <summary>The old elements that had no partner among the children of their parent's.</summary>
    public List<TreeNode> Removed { get; } = [];

    /// <summary>The same for the new.</summary>
    public List<TreeNode> Added { get; } = [];

    /// <summary>The old elements whose partners have another parent.</summary>
    public List<TreeNode> Moved { get; } = [];

    /// <summary>For a node of either tree, the other tree's. Null if that has none.</summary>
    public TreeNode? PartnerOf(TreeNode node)
    {
        if (_partners.TryGetValue(node, out var known))
            return known;

        // Within subtrees that are the same, nodes are paired only when somebody asks.
        var way = new Stack<TreeNode>();
        var above = node;
        for (; !_partners.ContainsKey(above); above = above.Parent!)
            way.Push(above);
        var partner = _partners[above];
        if (_opened.Contains(above) || _opened.Contains(partner))
            return null;
        foreach (var step in way)
            Link(step, partner = partner.Children[step.Index]);
        return partner;
    }

    public Certainty CertaintyOf(TreeNode old) => _doubts.GetValueOrDefault(old);

    /// <summary>Only for a child of a pair that is being matched.</summary>
    public bool IsPaired(TreeNode node) => _partners.ContainsKey(node);

    /// <summary>Whether it is paired, or will be unless it has moved.</summary>
    public bool IsTaken(TreeNode node) => IsPaired(node) || _promised.Contains(node);

    public void Pair(TreeNode old, TreeNode fresh, Certainty certainty = Certainty.Sure)
    {
        Link(old, fresh);
        if (certainty != Certainty.Sure)
            _doubts[old] = certainty;
        if (old.Kind.HasChildren() && !old.IsSameAs(fresh))
        {
            _opened.Add(old);
            _waiting.Enqueue(old);
        }
    }

    public void PairUnlessEitherMoved(TreeNode old, TreeNode fresh, Certainty certainty)
    {
        if (_unlike is null || old.Kind != NodeKind.Element)
        {
            Pair(old, fresh, certainty);
            return;
        }

        _unlike.Add((old, fresh, certainty));
        _promised.UnionWith([old, fresh]);
    }

    /// <summary>Matches the descendants of the pairs so far.</summary>
    public void PairBelow()
    {
        while (_waiting.TryDequeue(out var old))
        {
            _cancellation.ThrowIfCancellationRequested();
            var fresh = _partners[old];
            new ChildMatcher(this, old, fresh).Run();
            Removed.AddRange(old.ChildElements.Where(child => !IsPaired(child)));
            Added.AddRange(fresh.ChildElements.Where(child => !IsPaired(child)));
        }
    }

    /// <summary>An element that has moved may have lost or gained children, which are then looked for too.</summary>
    private void FindMoves()
    {
        for (int round = 0; round < MaxRounds && Removed.Count + Added.Count > _searched; round++)
        {
            _searched = Removed.Count + Added.Count;
            new MoveFinder(this).Run();
        }
    }

    private void Link(TreeNode one, TreeNode other)
    {
        _partners[one] = other;
        _partners[other] = one;
    }
}
