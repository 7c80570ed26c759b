// Invariant: a node of the base ends up under one parent or none, and it ends up under none only if a side deleted it
// and the other left it alone. Anything else is a conflict.

using System.Runtime.InteropServices;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>Decides, from both sides' moves and deletions, under which parent each node of the base belongs.</summary>
internal sealed class Homes
{
    private static readonly Side[] Sides = [Side.Ours, Side.Theirs];

    private readonly MergeState _merge;

    // For the nodes that a side has moved or deleted.
    private readonly Dictionary<TreeNode, TreeNode?> _decided = [];
    private readonly Dictionary<TreeNode, HashSet<ulong>> _additions = [];
    private readonly HashSet<TreeNode> _receivers = [], _reordered = [];

    public Homes(MergeState merge)
    {
        _merge = merge;
        foreach (var moved in Sides.SelectMany(side => merge[side].Moved.Select(merge[side].PartnerOf)))
        {
            var above = moved!.Parent;
            while (above is not null && _receivers.Add(above))
                above = above.Parent;
        }

        BreakCircles();
    }

    /// <summary>Whether a side's node holds one that came from another parent, which the other side may have edited.</summary>
    public bool HasReceived(TreeNode node) => _receivers.Contains(node);

    /// <summary>Notes that one side has moved a node among its siblings. That matters if the other has deleted it.</summary>
    public void NoteReordered(Trio node) => _reordered.Add(node.Identity);

    /// <summary>Whether a node belongs among a parent's children. One that is new does, wherever it is found.</summary>
    public bool IsAt(Trio node, Trio parent) => node.Base is null || HomeOf(node) == parent.Identity;

    /// <summary>A moved node is lost if the element that it was put into has been left out as the double of another. That is a conflict.</summary>
    public void RequireMoved(HashSet<TreeNode> written)
    {
        foreach (var node in Sides.SelectMany(side => _merge[side].Moved).Except(written).Select(_merge.TrioOf).Where(node => HomeOf(node) is not null))
            _merge.Conflict(node, "was moved on one side, and replaced on the other");
    }

    /// <summary>The identity of its parent, or null if it is deleted.</summary>
    private TreeNode? HomeOf(Trio node)
    {
        var old = node.Base!;
        TreeNode? ours = ParentOn(node.Ours, Side.Ours), theirs = ParentOn(node.Theirs, Side.Theirs);
        if (ours == theirs)
            return ours;
        return _decided.TryGetValue(old, out var known) ? known : _decided[old] = ours is null || theirs is null ? AfterDeletion(node, ours, theirs) : AfterMove(node, ours, theirs);
    }

    private TreeNode? ParentOn(TreeNode? node, Side side) => node is null ? null : _merge.IdentityOf(node.Parent!, side);

    private TreeNode AfterMove(Trio node, TreeNode ours, TreeNode theirs)
    {
        var old = node.Base!.Parent!;
        if (ours == old || theirs == old)
        {
            if (_merge[ours == old ? Side.Ours : Side.Theirs].CertaintyOf(node.Base) == Certainty.Sure)
                return ours == old ? theirs : ours;
            _merge.Conflict(node, "was replaced on one side and moved on the other");
            return _merge.Prefer(ours, theirs);
        }

        if (AreSameAddition(node.Ours!, node.Theirs!))
            return ours;
        NoteMoves(node, "was moved to two different places");
        return _merge.Prefer(ours, theirs);
    }

    private TreeNode? AfterDeletion(Trio node, TreeNode? ours, TreeNode? theirs)
    {
        var (old, kept) = (node.Base!, ours ?? theirs);
        var (deleter, keeper) = ours is null ? (Side.Ours, Side.Theirs) : (Side.Theirs, Side.Ours);
        bool wasMoved = kept != old.Parent;

        // It went with its parent, and stays if that does.
        if (!wasMoved && _merge[deleter].PartnerOf(old.Parent!) is null)
            return kept;
        if (!wasMoved && HasEqualAddition(node[keeper]!, _merge[deleter].PartnerOf(old.Parent!)!, deleter))
            return null;
        wasMoved |= _reordered.Contains(old);
        if (!wasMoved && !IsEdited(old, _merge[keeper], _merge[deleter]))
            return null;
        _merge.Conflict(node, wasMoved ? "was deleted on one side and moved on the other" : "was deleted on one side and changed on the other");
        return _merge.Prefer(ours, theirs);
    }

    /// <summary>One change can be read as an edit on one side, and as a deletion and an addition on the other.</summary>
    private bool HasEqualAddition(TreeNode edited, TreeNode parent, Side side)
    {
        var additions = CollectionsMarshal.GetValueRefOrAddDefault(_additions, parent, out _) ??= [.. parent.ChildElements.Where(child => _merge[side].PartnerOf(child) is null).Select(child => child.Digest)];
        return !HasReceived(edited) && additions.Remove(edited.Digest);
    }

    /// <summary>Whether the keeper has changed anything in a subtree, apart from what the deleter has first moved out of it.</summary>
    private static bool IsEdited(TreeNode top, TreeMatch keeper, TreeMatch deleter)
    {
        static ulong TagOf(TreeNode element) => element.Tag.Aggregate(element.NodeName.Written, (sum, attribute) => sum + attribute.Digest);
        static IEnumerable<TreeNode> Content(TreeNode element) => element.Children.Where(child => child.Kind != NodeKind.Trivia && !PackedRecord.IsIndentation(child.Kind, child.Utf8Value));

        for (var pending = new Stack<TreeNode>([top]); pending.TryPop(out var old);)
        {
            var kept = keeper.PartnerOf(old)!;
            if (old.Digest == kept.Digest)
                continue;
            if (old.Kind != NodeKind.Element || TagOf(old) != TagOf(kept) || Content(old).Count() != Content(kept).Count())
                return true;
            foreach (var (was, now) in Content(old).Zip(Content(kept)))
            {
                if (was.IsText ? was.Digest != now.Digest : keeper.PartnerOf(was) != now)
                    return true;
                if (!was.IsText && deleter.PartnerOf(was) is null)
                    pending.Push(was);
            }
        }

        return false;
    }

    /// <summary>Whether both sides have put a node into the same new element, which then counts once.</summary>
    private bool AreSameAddition(TreeNode ours, TreeNode theirs)
    {
        TreeNode? NewTop(TreeNode node, Side side)
        {
            TreeNode? top = null;
            for (var above = node.Parent!; _merge[side].PartnerOf(above) is null; above = above.Parent!)
                top = above;
            return top;
        }

        return NewTop(ours, Side.Ours) is { } one && NewTop(theirs, Side.Theirs) is { } other && one.Digest == other.Digest && ParentOn(one, Side.Ours) == ParentOn(other, Side.Theirs);
    }

    /// <summary>If one side moves a into b and the other b into a, neither would be reached from the root.</summary>
    private void BreakCircles()
    {
        HashSet<TreeNode> sound = [];
        foreach (var moved in Sides.SelectMany(side => _merge[side].Moved))
        {
            while (CircleAbove(moved, sound) is { } circle)
            {
                foreach (var node in circle.Where(node => node.Base is not null))
                {
                    var home = _merge.Prefer(ParentOn(node.Ours, Side.Ours), ParentOn(node.Theirs, Side.Theirs));
                    if (home == HomeOf(node))
                        continue;
                    NoteMoves(node, "was moved into an element that the other side has moved into it");
                    _decided[node.Base!] = home;
                }
            }
        }
    }

    private List<Trio>? CircleAbove(TreeNode old, HashSet<TreeNode> sound)
    {
        List<Trio> way = [];
        Dictionary<TreeNode, int> passed = [];
        for (var (identity, side) = (old, default(Side?)); identity?.Parent is not null && !sound.Contains(identity);)
        {
            if (!passed.TryAdd(identity, way.Count))
                return way[passed[identity]..];
            var node = identity.Tree == old.Tree ? _merge.TrioOf(identity) : _merge.TrioOf(identity, side!.Value);
            way.Add(node);
            identity = node.Base is null ? ParentOn(identity, side!.Value) : HomeOf(node);
            side = node.Base is null ? side : identity?.Tree == node.Ours?.Tree ? Side.Ours : Side.Theirs;
        }

        sound.UnionWith(passed.Keys);
        return null;
    }

    private void NoteMoves(Trio node, string reason)
    {
        string? PathOf(TreeNode? at) => at is null ? null : _merge.Paths.Of(at);
        _merge.Conflict(PathOf(node.Base)!, reason, PathOf(node.Base), PathOf(node.Ours), PathOf(node.Theirs));
    }
}
