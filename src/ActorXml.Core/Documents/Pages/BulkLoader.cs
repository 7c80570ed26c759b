using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ActorXml.Core.Documents;

/// <summary>Builds a tree from records or leaves that arrive in key order. It holds one unfinished page for each level.</summary>
internal sealed class BulkLoader
{
    private readonly List<List<BoundedPage>> _levels = [];
    private readonly LeafBuilder _leaves;
    private readonly IPageSink? _sink;

    /// <param name="sink">Stores each page as it is finished. Without one the tree stays in memory.</param>
    /// <param name="leafSize">The size at which a leaf is cut.</param>
    public BulkLoader(IPageSink? sink, int leafSize = LeafFormat.TargetSize)
    {
        _sink = sink;
        _leaves = new(leafSize, AddLeaf);
    }

    [MethodImpl(Hot.Inline)]
    public void Add(ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload) => _leaves.Add(key, payload);

    public void AddAll(Page page) => _leaves.AddAll(page);

    /// <summary>Takes a leaf that is not stored anywhere. A tree is made either of these or of records.</summary>
    public void AddLeaf(BoundedPage leaf) => Add(leaf, 0);

    public PageTree Finish()
    {
        _leaves.Finish();
        for (int level = 0; level < _levels.Count; level++)
        {
            if (level == _levels.Count - 1 && _levels[level] is [var root])
                return new(root.Page);
            if (_levels[level].Count > 0)
                Close(level);
        }

        return PageTree.Empty;
    }

    private void Add(BoundedPage page, int level)
    {
        _sink?.Store(page.Page);
        if (level == _levels.Count)
            _levels.Add([]);
        if (_levels[level].Count == InnerPage.NewChildren)
            Close(level);
        _levels[level].Add(page);
    }

    private void Close(int level)
    {
        Add(InnerPage.Over(CollectionsMarshal.AsSpan(_levels[level])), level + 1);
        _levels[level].Clear();
    }
}
