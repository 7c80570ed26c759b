using System.Runtime.CompilerServices;

namespace ActorXml.Core.Documents;

/// <summary>
/// Packs an import's records into a tree. An element's record sorts before its content, but its spelling is known only after it.
/// So the latest leaves are held back, and such a late record is merged into them. Only an element that is longer than those
/// has its record put in afterwards.
/// </summary>
internal sealed class NodePacker
{
    private const int HeldBytes = 256 * 1024;

    private readonly BulkLoader _tree;
    private readonly LeafBuilder _leaves;
    private readonly List<BoundedPage> _held = [];
    private readonly KeyBatch _late = new(), _tooLate = new();
    private readonly ByteWriter _change = new();
    private byte[]? _lastReleased;
    private long _heldBytes;
    private bool _hasLate, _hasTooLate;

    public NodePacker(IPageSink? pages)
    {
        _tree = new(pages);
        _leaves = new(closed: Hold);
    }

    /// <summary>The root of the tree as it was stored, before the last of the late records went in.</summary>
    public PageRef StoredRoot { get; private set; }

    [MethodImpl(Hot.Inline)]
    public void Add(ReadOnlySpan<byte> label, ReadOnlySpan<byte> payload) => _leaves.Add(label, payload);

    /// <summary>Adds a record that sorts before the last one.</summary>
    public void AddLate(ReadOnlySpan<byte> label, ReadOnlySpan<byte> payload)
    {
        _change.Length = 0;
        _change.Flag(true);
        _change.Raw(payload);
        bool isInTime = _lastReleased is null || label.SequenceCompareTo(_lastReleased) > 0;
        (isInTime ? _late : _tooLate).Add(label, _change.Written);
        _hasLate |= isInTime;
        _hasTooLate |= !isInTime;
    }

    public PageTree Finish()
    {
        _leaves.Finish();
        Release();
        var stored = _tree.Finish();
        StoredRoot = stored.Root.Ref;
        return _hasTooLate ? new BatchMerger(_tooLate).MergeInto(stored) : stored;
    }

    private void Hold(BoundedPage leaf)
    {
        _held.Add(leaf);
        _heldBytes += ((Leaf)leaf.Page).Bytes.Length;
        if (_heldBytes >= HeldBytes)
            Release();
    }

    private void Release()
    {
        if (_held.Count == 0)
            return;
        var leaves = _hasLate ? new BatchMerger(_late).MergeInto(PageTree.Of(_held)).Leaves().ToList() : _held;
        foreach (var (_, leaf) in leaves)
            _tree.AddLeaf(new(LeafFormat.FirstKey(((Leaf)leaf).Bytes), leaf));

        var last = new PageCursor(new PageTree(leaves[^1].Page));
        last.SeekBefore([Division.AfterAll]);
        _lastReleased = last.Key.ToArray();
        _held.Clear();
        _late.Clear();
        _heldBytes = 0;
        _hasLate = false;
    }
}
