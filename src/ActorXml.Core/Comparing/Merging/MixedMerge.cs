using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>Merges a child list that has text in it.</summary>
internal sealed class MixedMerge(Trio parent, MergeState merge, Homes homes)
{
    private readonly Dictionary<TreeNode, Trio> _nodes = [];

    public List<Piece> Run()
    {
        var old = WordsOf(parent.Base, null);
        var words = new WordMerge(old, merge);
        var merged = words.Run(WordsOf(parent[Side.Ours], Side.Ours), WordsOf(parent[Side.Theirs], Side.Theirs));
        if (words.Conflicts.Count > 0)
            merge.Conflict(merge.Paths.Of(parent.Identity), "was changed on both sides at one place", ContentOf(parent.Base), ContentOf(parent.Ours), ContentOf(parent.Theirs));

        var repeated = RepeatedKeys.Among(parent, merge, homes);
        var kept = _nodes.Values.Where(node => homes.IsAt(node, parent) && !repeated.Contains(node.Identity)).Select(node => node.Identity).ToHashSet();
        HashSet<TreeNode> placed = [];
        List<Piece> pieces = [];
        foreach (var word in WithRestored(merged, old, kept))
        {
            if (word.Node is not { } node)
                pieces.Add(new(null, word.Text));
            else if (kept.Contains(node) && placed.Add(node))
                pieces.Add(new(_nodes[node]));
            else if (kept.Contains(node))
                merge.Conflict(_nodes[node], "was moved to two different places");
        }

        return pieces;
    }

    /// <summary>A node that is kept though one side has deleted it is in conflict, and goes back after the node that it followed.</summary>
    private static IEnumerable<Word> WithRestored(List<Word> merged, List<Word> old, HashSet<TreeNode> kept)
    {
        var present = merged.Select(word => word.Node).ToHashSet();
        var missing = new Queue<(int Index, Word Item)>(old.Index().Where(word => word.Item.Node is { } node && kept.Contains(node) && !present.Contains(node)));
        if (missing.Count == 0)
            return merged;
        var common = Alignment.Of(old, merged);
        int PlaceOf(int position) => common.FindLastIndex(pair => pair.Left < position) is >= 0 and var at ? common[at].Right + 1 : 0;
        var restored = missing.Select(word => (Place: PlaceOf(word.Index), word.Item));
        return restored.Concat(merged.Select((word, place) => (Place: place, Item: word))).OrderBy(word => word.Place).Select(word => word.Item);
    }

    private static string? ContentOf(TreeNode? element) =>
        element is null ? null : NodeText.Cut(string.Concat(element.Children.Select(child => child.IsText ? child.Value : MergeState.TextOf(child))));

    private List<Word> WordsOf(TreeNode? list, Side? side)
    {
        List<Word> words = [];
        foreach (var child in list?.Children ?? [])
        {
            if (child.IsText)
            {
                words.AddRange(Word.AllIn(MarkedText.Of(child)));
                continue;
            }

            var node = list == parent.Base ? merge.TrioOf(child) : merge.TrioOf(child, side!.Value);
            _nodes[node.Identity] = node;
            words.Add(new("", Node: node.Identity));
        }

        return words;
    }
}
