// Invariant: a page that anyone else can reach never changes.
// The inner pages that this editor has copied since its last Seal are its own, so it changes them in place, and a commit
// copies the top of a tree once however many keys it writes. Seal before a tree is kept, or read across another change.

using System.Runtime.InteropServices;

namespace ActorXml.Core.Documents;

/// <summary>Makes the next versions of <see cref="PageTree"/>s. A change copies one leaf and the path to it, and shares the rest.</summary>
internal sealed class PageEditor
{
    /// <summary>A leaf that is edited is cut smaller than an imported one, since its next edit will copy it again.</summary>
    private const int EditedSize = 256, SplitAbove = EditedSize * 3 / 2, MergeBelow = EditedSize / 4;

    private readonly ByteWriter _scratch = new(64);
    private object? _draft;

    public PageTree Put(PageTree tree, ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload) => Change(tree, key, payload, remove: false);

    public PageTree Remove(PageTree tree, ReadOnlySpan<byte> key) => Change(tree, key, [], remove: true);

    /// <summary>Makes every tree that it has given so far immutable.</summary>
    public void Seal() => _draft = null;

    private static List<BoundedPage> Repack(int targetSize, params ReadOnlySpan<Leaf> leaves)
    {
        var builder = new LeafBuilder(targetSize);
        foreach (var leaf in leaves)
            builder.AddAll(leaf);
        return builder.Finish();
    }

    private static Page Replace(InnerPage inner, int index, int count, List<BoundedPage> replacement, out List<BoundedPage>? parts)
    {
        if (replacement.Count > 0)
            replacement[0] = replacement[0] with { Low = inner.Lows[index] };
        var pages = new List<BoundedPage>(inner.Children.Length + replacement.Count);
        pages.AddRange(inner.BoundedChildren(inner.Lows[0]));
        pages.RemoveRange(index, count);
        pages.InsertRange(index, replacement);

        var all = CollectionsMarshal.AsSpan(pages);
        parts = all.Length > InnerPage.MaxChildren ? [InnerPage.Over(all[..(all.Length / 2)]), InnerPage.Over(all[(all.Length / 2)..])] : null;
        return all.IsEmpty || parts is not null ? Leaf.Empty : InnerPage.Over(all).Page;
    }

    private PageTree Change(PageTree tree, ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload, bool remove)
    {
        var page = Change(tree.Root, key, payload, remove, out var parts);
        if (parts is not null)
            return PageTree.Of(parts);
        while (page is InnerPage { Children: [var only] })
            page = only;
        return new(page);
    }

    /// <summary>Gives the changed page, or in <paramref name="parts"/> the pages that it split into.</summary>
    private Page Change(Page page, ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload, bool remove, out List<BoundedPage>? parts)
    {
        parts = null;
        page.NoteCopied();
        if (page is not InnerPage inner)
        {
            var leaf = remove ? LeafFormat.Remove((Leaf)page, key, _scratch) : LeafFormat.Put((Leaf)page, key, payload, _scratch);
            if (leaf.Count > 1 && LeafFormat.Fill(leaf.Bytes) is > SplitAbove and var fill)
                parts = Repack(Math.Min((fill / 2) + 32, EditedSize + 32), leaf);
            return leaf;
        }

        int index = inner.IndexOf(key);
        var old = inner.Children[index];
        long countBefore = old.Count;
        var child = Change(old, key, payload, remove, out var childParts);
        if (childParts is not null || child.Count == 0)
            return Replace(inner, index, 1, childParts ?? [], out parts);
        if (remove && child is Leaf small && LeafFormat.Fill(small.Bytes) < MergeBelow && index > 0
            && inner.Children[index - 1] is Leaf left && LeafFormat.Fill(left.Bytes) < EditedSize)
        {
            return Replace(inner, index - 1, 2, Repack(SplitAbove, left, small), out parts);
        }

        return inner.With(index, child, child.Count - countBefore, _draft ??= new());
    }
}
