// Pages know how many records they hold, but not how many children of one node. So each page that a count passes through
// remembers its share of that count. Pages never change and versions share them, so after an edit only the pages on
// the way to it are counted again.

using System.Runtime.CompilerServices;

namespace ActorXml.Core.Documents;

/// <summary>Counts the nodes of one list that pass a test, from its start.</summary>
/// <param name="version">The document.</param>
/// <param name="list">A node, for its children, or an attribute root, for its element's tag.</param>
/// <param name="test">Which of them count. Trivia never does.</param>
internal sealed class SiblingTally(DocumentVersion version, Label list, NodeTest test)
{
    private const int MemosPerPage = 4;

    private static readonly ConditionalWeakTable<Page, Memo[]> Memos = [];

    private readonly byte[] _start = [.. list.Bytes, Division.Reserved + 1];
    private byte[] _end = [];
    private long _wanted;

    /// <summary>How many come before a label, or how many there are.</summary>
    public long CountBefore(Label? sibling) => CountUpTo(sibling, long.MaxValue).Count;

    /// <summary>The one that has so many before it.</summary>
    public Label? At(long index) => CountUpTo(null, index + 1) is var share && share.Count > index ? share.Last : null;

    private Share CountUpTo(Label? sibling, long wanted)
    {
        _end = sibling is { } end ? end.Bytes.ToArray() : [.. list.Bytes, Division.AfterAll];
        _wanted = wanted;
        return ShareOf(version.Nodes.Root, before: default, startsInside: false, endsInside: false);
    }

    /// <summary>It stops short once the count is the wanted one.</summary>
    private Share ShareOf(Page page, Share before, bool startsInside, bool endsInside)
    {
        bool isInside = startsInside && endsInside;
        if (isInside && Remembered(page) is { } known && before.Then(known).Count < _wanted)
            return known;
        var share = page is InnerPage inner ? Sum(inner, before, startsInside, endsInside) : Scan(page, before);
        if (isInside && before.Then(share).Count < _wanted)
            Remember(page, share);
        return share;
    }

    private Share Sum(InnerPage page, Share before, bool startsInside, bool endsInside)
    {
        int first = startsInside ? 0 : page.Lows.IndexOf(_start);
        int last = endsInside ? page.Children.Length - 1 : page.Lows.IndexOf(_end, before: true);
        Share sum = default;
        for (int i = first; i <= last && before.Then(sum).Count < _wanted; i++)
        {
            bool holdsOnlyTheLastNode = i < last && sum.Last is { } node && page.Lows[i + 1].AsSpan().StartsWith(node.Bytes);
            if (!holdsOnlyTheLastNode)
                sum = sum.Then(ShareOf(page.Children[i], before.Then(sum), startsInside || i > first, endsInside || i < last));
        }

        return sum;
    }

    private Share Scan(Page leaf, Share before)
    {
        var cursor = new PageCursor(new(leaf));
        var last = new ByteWriter(list.Length + 8);
        Share share = default;
        long room = _wanted - before.Count;
        for (bool more = cursor.Seek(_start); more && share.Count < room && cursor.Key.SequenceCompareTo(_end) < 0; more = cursor.SkipPrefix(last.Length))
        {
            var label = cursor.Key[..Division.LevelEnd(cursor.Key, list.Length)];
            if (Passes(cursor, label.Length))
            {
                share = new(share.Count + 1, last.Length == 0 ? new Label(label) : share.First, null);
                room += last.Length == 0 && share.First == before.Last ? 1 : 0;
            }

            last.Length = 0;
            last.Raw(label);
        }

        return last.Length == 0 ? share : share with { Last = new Label(last.Written) };
    }

    private bool Passes(PageCursor firstRecord, int labelLength)
    {
        var path = version.Synopsis[NodeRecord.PathClassIdOf(firstRecord.Payload)];
        for (int end = labelLength; end < firstRecord.Key.Length; end = Division.NodeEnd(firstRecord.Key, end))
            path = path.Ancestor(1);
        return path.Kind != NodeKind.Trivia && test.Matches(path.Kind, path.Name);
    }

    private Share? Remembered(Page page)
    {
        foreach (var memo in Memos.TryGetValue(page, out var memos) ? memos : [])
        {
            if (memo.List == list && memo.Test == test)
                return memo.Share;
        }

        return null;
    }

    private void Remember(Page page, Share share)
    {
        Memos.AddOrUpdate(page, [new(list, test, share), .. Memos.TryGetValue(page, out var older) ? older.Take(MemosPerPage - 1) : []]);

        // The page cache does not count memos. So a part that is not being edited keeps just the one at its top.
        foreach (var child in page is InnerPage { Source: not null } stored ? stored.Children : [])
            Memos.Remove(child);
    }

    /// <summary>What some consecutive pages hold of the list. A node's records may go on from one page to the next.</summary>
    /// <param name="Count">The nodes that pass the test and have a record here.</param>
    /// <param name="First">The first node with a record here, if it passes.</param>
    /// <param name="Last">The last, whether it passes or not. Null if there is none.</param>
    private readonly record struct Share(long Count, Label? First, Label? Last)
    {
        public Share Then(in Share next) => Last is null ? next
            : next.Last is null ? this
            : new(Count + next.Count - (next.First == Last ? 1 : 0), First, next.Last);
    }

    private readonly record struct Memo(Label List, NodeTest Test, Share Share);
}
