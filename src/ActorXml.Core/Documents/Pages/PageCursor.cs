using System.Runtime.CompilerServices;

namespace ActorXml.Core.Documents;

/// <summary>A position in a <see cref="PageTree"/>. A seek that stays in the current leaf does not descend again.</summary>
internal sealed class PageCursor(PageTree tree)
{
    /// <summary>Up to here a loop is faster than a call.</summary>
    private const int ShortKey = 8;

    private byte[] _key = new byte[16];
    private byte[]? _page;

    // The inner pages and indexes of the current leaf's bounds. Null for an open end.
    private InnerPage? _lowIn, _highIn;
    private int _lowAt, _highAt;
    private int _keyLength, _payload, _end;

    // Where the current record starts, or -1 if the cursor has not taken one in this leaf.
    private int _start = -1;

    public ReadOnlySpan<byte> Key => _key.AsSpan(0, _keyLength);

    public ReadOnlySpan<byte> Payload => _page.AsSpan(_payload, _end - _payload);

    /// <summary>The payload in a form that outlives the position.</summary>
    public ReadOnlyMemory<byte> PayloadMemory => _page.AsMemory(_payload, _end - _payload);

    /// <summary>The current leaf from this record on.</summary>
    public ReadOnlyMemory<byte> RestOfLeaf => _page.AsMemory(_start);

    /// <summary>After a forward move, how many bytes the key shares with the one that the cursor stood on.</summary>
    public int Shared { get; private set; }

    /// <summary>Moves to the first record that is not below the key.</summary>
    public bool Seek(ReadOnlySpan<byte> key)
    {
        if (_page is null || _lowIn?.Lows.Compare(key, _lowAt) < 0 || _highIn?.Lows.Compare(key, _highAt) >= 0)
            Descend(key, before: false);

        // A search goes on from the current record if the key is ahead, and is over if that is the first with the key as its prefix.
        int common = _start < 0 ? 0 : CommonPrefix(key);
        if (_start >= 0 && common == key.Length && new LeafRecord(_page, _start).Shared < common)
            return true;
        bool isAhead = _start >= 0 && common < key.Length && (common == _keyLength || key[common] > _key[common]);
        var position = isAhead ? LeafFormat.Locate(_page!, key, _end, common) : LeafFormat.Locate(_page!, key);
        if (position.Offset == _page!.Length)
            return MoveToNextLeaf();
        Reserve(position.SharedAfter);
        Copy(key[..position.SharedAfter], 0);
        Take(position.Offset);
        return true;
    }

    /// <summary>Moves to the last record below the key.</summary>
    public bool SeekBefore(ReadOnlySpan<byte> key)
    {
        while (true)
        {
            Descend(key, before: true);
            int end = LeafFormat.Locate(_page!, key).Offset;
            if (end > 0)
            {
                for (_end = 0; _end < end;)
                    Take(_end);
                return true;
            }

            if (_lowIn is null)
                return false;
            key = _lowIn.Lows[_lowAt];
        }
    }

    public bool MoveNext()
    {
        if (_end == _page!.Length)
            return MoveToNextLeaf();
        Take(_end);
        return true;
    }

    /// <summary>Moves past every record whose key starts with the first bytes of the current one, which are a label.</summary>
    public bool SkipPrefix(int length)
    {
        for (int at = _end; at < _page!.Length;)
        {
            var record = new LeafRecord(_page, at);
            if (record.Shared < length)
            {
                Take(at);
                return true;
            }

            at = record.End;
        }

        Span<byte> bound = length < 128 ? stackalloc byte[length + 1] : new byte[length + 1];
        _key.AsSpan(0, length).CopyTo(bound);
        bound[length] = Division.AfterAll;
        bool found = Seek(bound);
        Shared = Key.CommonPrefixLength(bound);
        return found;
    }

    private bool MoveToNextLeaf()
    {
        if (_highIn is null)
            return false;
        var siblings = _highIn.Children;
        if (siblings[_highAt] is Leaf next && _highAt + 1 < siblings.Length)
            (_page, _start, _lowIn, _lowAt, _highAt) = (next.Bytes, -1, _highIn, _highAt, _highAt + 1);
        else
            Descend(_highIn.Lows[_highAt], before: false);
        var record = new LeafRecord(_page!, 0);

        // A key below its page's bound would send a walk backwards, and round for ever.
        if (_lowIn?.Lows.Compare(record.SuffixIn(_page!), _lowAt) < 0)
            throw new StoreDamagedException("a page holds keys that lie outside its bounds");
        int shared = record.SuffixIn(_page!).CommonPrefixLength(Key);
        Take(0);
        Shared = shared;
        return true;
    }

    private void Descend(ReadOnlySpan<byte> key, bool before)
    {
        InnerPage? lowIn = null, highIn = null;
        int lowAt = 0, highAt = 0;
        var page = tree.Root;
        while (page is InnerPage inner)
        {
            int index = inner.IndexOf(key, before);
            var children = inner.Children;
            if (index > 0)
                (lowIn, lowAt) = (inner, index);
            if (index + 1 < children.Length)
                (highIn, highAt) = (inner, index + 1);
            page = children[index];
        }

        (_page, _start, _lowIn, _lowAt, _highIn, _highAt) = (((Leaf)page).Bytes, -1, lowIn, lowAt, highIn, highAt);
    }

    private void Take(int at)
    {
        var record = new LeafRecord(_page, at);
        Reserve(_keyLength = record.Shared + record.SuffixLength);
        Copy(record.SuffixIn(_page!), record.Shared);
        (Shared, _start, _payload, _end) = (record.Shared, at, record.Payload, record.End);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Copy(ReadOnlySpan<byte> part, int into)
    {
        byte[] key = _key;
        if (part.Length > ShortKey)
        {
            part.CopyTo(key.AsSpan(into));
            return;
        }

        for (int i = 0; i < part.Length; i++)
            key[into + i] = part[i];
    }

    private int CommonPrefix(ReadOnlySpan<byte> other)
    {
        var key = Key;
        if (key.Length > ShortKey)
            return key.CommonPrefixLength(other);
        int common = 0;
        while (common < key.Length && common < other.Length && key[common] == other[common])
            common++;
        return common;
    }

    private void Reserve(int length)
    {
        if (length > _key.Length)
            Array.Resize(ref _key, length * 2);
    }
}
