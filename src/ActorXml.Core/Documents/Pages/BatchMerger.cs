using System.Runtime.InteropServices;

namespace ActorXml.Core.Documents;

/// <summary>Makes many changes to a tree in one pass, so that each page is rewritten once however many of them fall into it.</summary>
/// <param name="changes">Keys in the order of their changes. A payload starts with 1 to add its rest, and with 0 to remove the key.</param>
internal sealed class BatchMerger(KeyBatch changes)
{
    private readonly ArraySegment<int> _order = changes.Sort();
    private readonly LeafBuilder _leaves = new();
    private int _next;

    private ReadOnlySpan<byte> NextKey => changes.KeyAt(_order[_next]);

    public PageTree MergeInto(PageTree tree) => PageTree.Of(Merged([new([], tree.Root)], end: null));

    private bool HasChangeBelow(byte[]? end) => _next < _order.Count && (end is null || NextKey.SequenceCompareTo(end) < 0);

    /// <summary>What takes the place of some neighbouring pages, on their level. Changed leaves that stand together are packed together.</summary>
    private List<BoundedPage> Merged(ReadOnlySpan<BoundedPage> pages, byte[]? end)
    {
        var merged = new List<BoundedPage>(pages.Length + 2);
        for (int i = 0; i < pages.Length; i++)
        {
            byte[]? pageEnd = i + 1 < pages.Length ? pages[i + 1].Low : end;
            if (!HasChangeBelow(pageEnd))
            {
                _leaves.MoveTo(merged);
                merged.Add(pages[i]);
                continue;
            }

            pages[i].Page.NoteCopied();
            if (pages[i].Page is InnerPage inner)
                AddInner(Merged(inner.BoundedChildren(pages[i].Low), pageEnd), merged);
            else
                MergeLeaf(pages[i].Page, pageEnd);
        }

        _leaves.MoveTo(merged);
        return merged;
    }

    /// <summary>Puts as few pages over the children as can hold them, with even shares.</summary>
    private static void AddInner(List<BoundedPage> children, List<BoundedPage> level)
    {
        var rest = CollectionsMarshal.AsSpan(children);
        for (int pages = (rest.Length + InnerPage.MaxChildren - 1) / InnerPage.MaxChildren; pages > 0; pages--)
        {
            int share = rest.Length / pages;
            level.Add(InnerPage.Over(rest[..share]));
            rest = rest[share..];
        }
    }

    private void MergeLeaf(Page leaf, byte[]? end)
    {
        var stored = new PageCursor(new PageTree(leaf));
        bool hasStored = stored.Seek([]);
        while (HasChangeBelow(end))
        {
            // Of the changes to one key only the last counts.
            var key = NextKey;
            while (_next + 1 < _order.Count && key.SequenceEqual(changes.KeyAt(_order[_next + 1])))
                _next++;

            for (; hasStored && stored.Key.SequenceCompareTo(key) is <= 0 and var order; hasStored = stored.MoveNext())
            {
                if (order < 0)
                    _leaves.Add(stored.Key, stored.Payload);
            }

            if (changes.PayloadAt(_order[_next++]) is [1, .. var payload])
                _leaves.Add(key, payload);
        }

        for (; hasStored; hasStored = stored.MoveNext())
            _leaves.Add(stored.Key, stored.Payload);
    }
}
