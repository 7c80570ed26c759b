using System.Diagnostics.CodeAnalysis;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>Makes the next version of a <see cref="DeferredIndex"/>, and decides which changes wait.</summary>
internal sealed class IndexEditor(PageEditor pages)
{
    /// <summary>So many changes may wait in a small index.</summary>
    public const int FewWaiting = 32 * 1024;

    /// <summary>Merging this many takes about as long as a full garbage collection.</summary>
    private const int MaxWaiting = 128 * 1024;

    /// <summary>A merge rewrites much of the tree, so more changes must share its cost as the tree grows.</summary>
    private const int KeysPerWaiting = 4;

    /// <summary>Roughly. A merge cannot copy more leaves than the tree has.</summary>
    private const int KeysPerLeaf = 64;

    /// <summary>Keeps the buffers off the large object heap, whose growth would start full collections.</summary>
    private const int FullBuffer = 30_000;

    // Not this object, which would keep the versions that it started from alive.
    private readonly object _owner = new();
    private DeferredIndex _start = null!;
    private PageTree _tree;
    private WaitingChanges? _waiting, _earlier;
    private ByteWriter? _buffer;
    private NameSet _names;
    private int _count;

    public void Start(DeferredIndex index)
    {
        if (index.Parts.Waiting?.Names.Overlaps(index.Lineage.Sought) == true)
            index.TryMerge();
        (_waiting, _tree) = index.Parts;
        (_start, _buffer, _names, _count) = (index, null, _waiting?.Names ?? default, _waiting?.Count ?? 0);
    }

    public void Change(int name, ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload, bool add)
    {
        var changed = NameSet.Of(name);
        if (_start.Lineage.Sought.Overlaps(changed) && !_names.Overlaps(changed))
        {
            _tree = add ? pages.Put(_tree, key, payload) : pages.Remove(_tree, key);
            return;
        }

        if (_buffer is null)
            (_earlier, _buffer) = MayAppendTo(_waiting) ? (_waiting.Earlier, _waiting.Buffer) : (_waiting, new(64));
        _buffer.Bytes(key);
        _buffer.Number(1 + payload.Length);
        _buffer.Flag(add);
        _buffer.Raw(payload);
        (_names, _count) = (_names | changed, _count + 1);
    }

    /// <summary>The pages must be sealed.</summary>
    public DeferredIndex Finish()
    {
        if (_buffer is null && _tree.Root == _start.Parts.Tree.Root)
            return _start;
        var index = new DeferredIndex(_tree, _buffer is null ? _waiting : new(_earlier, _buffer.Memory, _buffer, _owner, _names, _count), _start.Lineage);

        // A private view leaves the merge of committed changes to the log, which will be there first.
        long bound = Math.Clamp(_tree.Count / KeysPerWaiting, FewWaiting, MaxWaiting);
        if (_tree.Count / KeysPerLeaf > _start.Lineage.MostMerged)
            bound = Math.Min(bound, _start.Lineage.MostMerged);
        if (_count > (_waiting?.Owner == _owner ? bound : 2 * bound))
        {
            index.TryMerge();
            index.Lineage.Sought = default;
        }

        return index;
    }

    private bool MayAppendTo([NotNullWhen(true)] WaitingChanges? changes) =>
        changes?.Owner == _owner && changes.Buffer.Length == changes.Bytes.Length && changes.Bytes.Length < FullBuffer;
}
