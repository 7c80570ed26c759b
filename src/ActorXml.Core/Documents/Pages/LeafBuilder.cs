using System.Runtime.CompilerServices;

namespace ActorXml.Core.Documents;

/// <summary>Packs records that arrive in key order into leaves.</summary>
/// <param name="targetSize">The size at which a leaf is cut.</param>
/// <param name="closed">Takes each leaf as it is cut. Without it they are gathered.</param>
internal sealed class LeafBuilder(int targetSize = LeafFormat.TargetSize, Action<BoundedPage>? closed = null)
{
    private readonly List<BoundedPage> _leaves = [];
    private readonly ByteWriter _page = new(64), _lastKey = new(16);
    private byte[] _firstKey = [];
    private int _count;

    [MethodImpl(Hot.PerNode)]
    public void Add(ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload)
    {
        if (_count > 0 && _page.Length - _firstKey.Length + payload.Length > targetSize)
            CloseLeaf();
        int shared = key.CommonPrefixLength(_lastKey.Written);
        if (_count++ == 0)
            _firstKey = key.ToArray();
        LeafFormat.Write(_page, shared, key[shared..], payload);
        _lastKey.Length = shared;
        _lastKey.Raw(key[shared..]);
    }

    [MethodImpl(Hot.PerNode)]
    public void AddAll(Page page)
    {
        var cursor = new PageCursor(new PageTree(page));
        for (bool more = cursor.Seek([]); more; more = cursor.MoveNext())
            Add(cursor.Key, cursor.Payload);
    }

    public List<BoundedPage> Finish()
    {
        if (_count > 0)
            CloseLeaf();
        return _leaves;
    }

    /// <summary>Hands over the leaves so far, and starts anew. A short last one is evened out, or each insert into a full leaf would shed another.</summary>
    public void MoveTo(List<BoundedPage> pages)
    {
        if (Finish() is [.., { Page: Leaf full }, { Page: Leaf rest }] && rest.Bytes.Length < targetSize / 3)
        {
            var halves = new LeafBuilder((full.Bytes.Length + rest.Bytes.Length) * 5 / 8);
            halves.AddAll(full);
            halves.AddAll(rest);
            _leaves.RemoveRange(_leaves.Count - 2, 2);
            _leaves.AddRange(halves.Finish());
        }

        pages.AddRange(_leaves);
        _leaves.Clear();
    }

    private void CloseLeaf()
    {
        var leaf = new BoundedPage(_firstKey, new Leaf(_page.ToArray(), _count));
        _page.Length = _lastKey.Length = _count = 0;
        if (closed is null)
            _leaves.Add(leaf);
        else
            closed(leaf);
    }
}
