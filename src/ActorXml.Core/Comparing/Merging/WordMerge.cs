// Merges text word by word, with any elements in it as words of their own. Each side's changes are stretches of the base
// with what it has in their place. Two of them conflict if they overlap, or if both change words and nothing stands between.

namespace ActorXml.Core.Comparing;

/// <param name="old">The base's words.</param>
/// <param name="merge">Says what is preferred, and whether to be strict.</param>
internal sealed class WordMerge(List<Word> old, MergeState merge)
{
    /// <summary>The three versions of each stretch that conflicts.</summary>
    public List<(List<Word> Base, List<Word> Ours, List<Word> Theirs)> Conflicts { get; } = [];

    /// <summary>Merges the text of a comment or the like.</summary>
    public static string Of(string old, string ours, string theirs, MergeState merge, Func<string> path)
    {
        if (!MergeState.Clash(old, ours, theirs))
            return MergeState.Changed(old, ours, theirs);
        var words = new WordMerge([.. Word.AllIn(old)], merge);
        string merged = string.Concat(words.Run([.. Word.AllIn(ours)], [.. Word.AllIn(theirs)]).Select(word => word.Text));
        if (words.Conflicts.Count > 0)
            merge.Conflict(path(), "was changed on both sides at one place", MarkedText.Split(old).Value, MarkedText.Split(ours).Value, MarkedText.Split(theirs).Value);
        return merged;
    }

    public List<Word> Run(List<Word> ours, List<Word> theirs)
    {
        var changes = new Queue<Change>(ChangesTo(ours, Side.Ours).Concat(ChangesTo(theirs, Side.Theirs)).OrderBy(change => change.Start).ThenBy(change => change.End));
        List<Word> merged = [];
        int done = 0;
        while (changes.TryDequeue(out var first))
        {
            List<Change> group = [first];
            for (var furthest = first; changes.TryPeek(out var next) && Meet(furthest, next); furthest = next.End >= furthest.End ? next : furthest)
                group.Add(changes.Dequeue());
            merged.AddRange(old[done..first.Start]);
            done = group.Max(change => change.End);
            merged.AddRange(group.Count == 1 ? first.Words : Settle(old[first.Start..done], Applied(group, Side.Ours, first.Start, done), Applied(group, Side.Theirs, first.Start, done)));
        }

        merged.AddRange(old[done..]);
        return merged;
    }

    private static bool Meet(Change earlier, Change later) =>
        later.Start < earlier.End || (later.Start == earlier.End && (earlier.Start == later.End || (earlier.ChangesWords && later.ChangesWords)));

    /// <summary>The same element that both sides have added has two identities.</summary>
    private bool AreSame(Word ours, Word theirs) =>
        ours == theirs || (ours.Node is { } one && theirs.Node is { } other && merge.IsNew(one) && merge.IsNew(other) && one.Digest == other.Digest);

    private List<Word> Settle(List<Word> was, List<Word> ours, List<Word> theirs)
    {
        if (ours.Count == theirs.Count && ours.Zip(theirs).All(pair => AreSame(pair.First, pair.Second)))
            return ours;
        static bool AddsOnlyNodes(List<Word> words) => words.Exists(word => word.Node is not null) && !words.Exists(word => word.IsWritten);
        if (was.Count == 0 && !merge.IsStrict && AddsOnlyNodes(ours) && AddsOnlyNodes(theirs))
            return [.. ours, .. theirs];
        Conflicts.Add((was, ours, theirs));
        return merge.Prefer(ours, theirs);
    }

    private List<Word> Applied(List<Change> group, Side side, int start, int end)
    {
        List<Word> words = [];
        foreach (var change in group.Where(change => change.Side == side))
        {
            words.AddRange(old[start..change.Start]);
            words.AddRange(change.Words);
            start = change.End;
        }

        words.AddRange(old[start..end]);
        return words;
    }

    private IEnumerable<Change> ChangesTo(List<Word> words, Side side)
    {
        // A space between two changed words is part of the change.
        var common = CommonWith(words);
        bool IsIsland(int i) => old[common[i].Left].IsSpace
            && (i == 0 ? common[i] != (0, 0) : common[i - 1] != (common[i].Left - 1, common[i].Right - 1))
            && (i + 1 == common.Count ? common[i] != (old.Count - 1, words.Count - 1) : common[i + 1] != (common[i].Left + 1, common[i].Right + 1));
        return
            from gap in Alignment.Gaps(common.Where((_, i) => !IsIsland(i)), old.Count, words.Count)
            let changesWords = old[gap.Left].Concat(words[gap.Right]).Any(word => word.IsWritten)
            select new Change(side, gap.Left.Start.Value, gap.Left.End.Value, words[gap.Right], changesWords);
    }

    /// <summary>The nodes are lined up first, so that a word is never taken for the same word in another text.</summary>
    private List<(int Left, int Right)> CommonWith(List<Word> words)
    {
        var positions = old.Index().Where(word => word.Item.Node is not null).ToDictionary(word => word.Item.Node!, word => word.Index);
        var nodes = Alignment.Rising<(int Left, int Right)>(
            [.. from word in words.Index() where word.Item.Node is { } node && positions.ContainsKey(node) select (positions[word.Item.Node!], word.Index)],
            pair => pair.Left);
        var between =
            from gap in Alignment.Gaps(nodes, old.Count, words.Count)
            from pair in Alignment.Of(old[gap.Left], words[gap.Right])
            select (Left: gap.Left.Start.Value + pair.Left, Right: gap.Right.Start.Value + pair.Right);
        return [.. nodes.Concat(between).Order()];
    }

    private sealed record Change(Side Side, int Start, int End, List<Word> Words, bool ChangesWords);
}
