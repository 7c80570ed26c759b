namespace ActorXml.Core.Documents;

/// <summary>A position in a <see cref="PageTree"/>. A seek that stays in the current leaf does not descend again.</summary>
internal sealed class PageCursor(PageTree tree)
{
    /// <summary>Up to here a loop copies faster than a call.</summary>
    private const int ShortSuffix = 8;

    private byte[] _key = new byte[16];
    private byte[]? _page;
    
    // The inner pages and indexes of the current leaf's bounds. Null for an open end.
    private InnerPage? _lowIn, _highIn;
    private int _lowAt, _highAt;
    private int _keyLength, _payload, _end;

    public ReadOnlySpan<byte> Key => _key.AsSpan(0, _keyLength);

    public ReadOnlySpan<byte> Payload => _page.AsSpan(_payload, _end - _payload);

    /// <summary>The payload in a form that outlives the position.</summary>
    public ReadOnlyMemory<byte> PayloadMemory => _page.AsMemory(_payload, _end - _payload);

    /// <summary>After a forward move, how many bytes the key shares with the one that the cursor stood on.</summary>
    public int Shared { get; private set; }

    /// <summary>Moves to the first record that is not below the key.</summary>
    public bool Seek(ReadOnlySpan<byte> key)
    {
        if (_page is null || _lowIn?.Lows.Compare(key, _lowAt) < 0 || _highIn?.Lows.Compare(key, _highAt) >= 0)
            Descend(key, before: false);
        var position = LeafFormat.Locate(_page!, key);
        if (position.Offset == _page!.Length)
            return MoveToNextLeaf();
        Reserve(position.SharedAfter);
        key[..position.SharedAfter].CopyTo(_key);
        Take(new LeafRecord(_page, position.Offset));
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
                    Take(new LeafRecord(_page!, _end));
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
        Take(new LeafRecord(_page, _end));
        return true;
    }

    /// <summary>Moves past every record whose key starts with the first bytes of the current one, which are a label.</summary>
    public bool SkipPrefix(int length)
    {
        for (byte[] page = _page!; _end < page.Length;)
        {
            var record = new LeafRecord(page, _end);
            if (record.Shared < length)
            {
                Take(record);
                return true;
            }

            _end = record.End;
        }

        byte[] bound = [.. _key.AsSpan(0, length), Division.AfterAll];
        bool found = Seek(bound);
        Shared = Key.CommonPrefixLength(bound);
        return found;
    }

    private bool MoveToNextLeaf()
    {
        if (_highIn is null)
            return false;
        if (_highIn.Children[_highAt] is Leaf next && _highAt + 1 < _highIn.Children.Length)
            (_page, _lowIn, _lowAt, _highAt) = (next.Bytes, _highIn, _highAt, _highAt + 1);
        else
            Descend(_highIn.Lows[_highAt], before: false);
        var record = new LeafRecord(_page!, 0);

        // A key below its page's bound would send a walk backwards, and round for ever.
        if (_lowIn?.Lows.Compare(record.SuffixIn(_page!), _lowAt) < 0)
            throw new StoreDamagedException("a page holds keys that lie outside its bounds");
        int shared = record.SuffixIn(_page!).CommonPrefixLength(Key);
        Take(record);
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
            if (index > 0)
                (lowIn, lowAt) = (inner, index);
            if (index + 1 < inner.Children.Length)
                (highIn, highAt) = (inner, index + 1);
            page = inner.Children[index];
        }

        (_page, _lowIn, _lowAt, _highIn, _highAt) = (((Leaf)page).Bytes, lowIn, lowAt, highIn, highAt);
    }

    private void Take(in LeafRecord record)
    {
        Reserve(_keyLength = record.Shared + record.SuffixLength);
        if (record.SuffixLength > ShortSuffix)
        {
            record.SuffixIn(_page!).CopyTo(_key.AsSpan(record.Shared));
        }
        else
        {
            for (int i = 0; i < record.SuffixLength; i++)
                _key[record.Shared + i] = _page![record.Suffix + i];
        }

        (Shared, _payload, _end) = (record.Shared, record.Payload, record.End);
    }

    private void Reserve(int length)
    {
        if (length > _key.Length)
            Array.Resize(ref _key, length * 2);
    }
}
