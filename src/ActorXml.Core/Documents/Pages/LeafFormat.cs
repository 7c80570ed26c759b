// A leaf is its records in key order, each as
//   shared, suffix length, suffix, payload length, payload
// where "shared" is the exact number of leading bytes that the key has in common with the key before it. Being exact,
// it lets a search step over most records without looking at their keys.

using System.Runtime.CompilerServices;

namespace ActorXml.Core.Documents;

/// <summary>The offsets of one record's parts.</summary>
internal readonly struct LeafRecord
{
    public readonly int Shared, Suffix, SuffixLength, Payload, End;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LeafRecord(ReadOnlySpan<byte> page, int at)
    {
        Shared = Number(page, ref at);
        SuffixLength = Number(page, ref at);
        Suffix = at;
        at += SuffixLength;
        int payloadLength = Number(page, ref at);
        Payload = at;
        End = at + payloadLength;
    }

    public ReadOnlySpan<byte> SuffixIn(byte[] page) => page.AsSpan(Suffix, SuffixLength);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Number(ReadOnlySpan<byte> page, ref int at)
    {
        int value = page[at++];
        if (value < 0x80)
            return value;
        value &= 0x7F;
        for (int shift = 7, next = 0x80; next >= 0x80; shift += 7)
            value |= ((next = page[at++]) & 0x7F) << shift;
        return value;
    }
}

/// <summary>The first record that is not below a key, and how many bytes the key shares with that record and with the one before.</summary>
internal readonly record struct LeafPosition(int Offset, int SharedBefore, int SharedAfter, bool Exact);

internal static class LeafFormat
{
    /// <summary>Of an imported leaf. Small, because a search reads it from its start. The first key does not count: in a deep document it alone is longer.</summary>
    public const int TargetSize = 768;

    /// <param name="page">The leaf.</param>
    /// <param name="key">The key.</param>
    /// <param name="at">Where to start: behind a record that is below the key.</param>
    /// <param name="matched">How many bytes that record shares with the key.</param>
    public static LeafPosition Locate(byte[] page, ReadOnlySpan<byte> key, int at = 0, int matched = 0)
    {
        while (at < page.Length)
        {
            var record = new LeafRecord(page, at);
            if (record.Shared < matched)
                return new(at, matched, record.Shared, false);
            if (record.Shared == matched)
            {
                int inPage = record.Suffix, suffixEnd = inPage + record.SuffixLength, inKey = matched;
                for (; inPage < suffixEnd && inKey < key.Length && page[inPage] == key[inKey]; inKey++)
                    inPage++;
                if (inKey == key.Length || (inPage < suffixEnd && page[inPage] > key[inKey]))
                    return new(at, matched, inKey, inKey == key.Length && inPage == suffixEnd);
                matched = inKey;
            }

            at = record.End;
        }

        return new(at, matched, 0, false);
    }

    [MethodImpl(Hot.Inline)]
    public static void Write(ByteWriter page, int shared, ReadOnlySpan<byte> suffix, ReadOnlySpan<byte> payload)
    {
        page.Number(shared);
        page.Bytes(suffix);
        page.Bytes(payload);
    }

    public static Leaf Put(Leaf leaf, ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload, ByteWriter scratch)
    {
        byte[] page = leaf.Bytes;
        var position = Locate(page, key);
        scratch.Length = 0;
        Write(scratch, position.SharedBefore, key[position.SharedBefore..], payload);
        int resume = position.Offset;
        if (resume < page.Length)
        {
            var next = new LeafRecord(page, resume);
            resume = position.Exact ? next.End : next.Suffix + position.SharedAfter - next.Shared;
            if (!position.Exact)
            {
                scratch.Number(position.SharedAfter);
                scratch.Number(next.Suffix + next.SuffixLength - resume);
            }
        }

        return new(Splice(page, position.Offset, scratch, resume), leaf.Count + (position.Exact ? 0 : 1));
    }

    /// <summary>Gives the same leaf if it does not hold the key.</summary>
    public static Leaf Remove(Leaf leaf, ReadOnlySpan<byte> key, ByteWriter scratch)
    {
        byte[] page = leaf.Bytes;
        var position = Locate(page, key);
        if (!position.Exact)
            return leaf;
        scratch.Length = 0;
        int resume = new LeafRecord(page, position.Offset).End;
        if (resume < page.Length && new LeafRecord(page, resume) is var next && next.Shared > position.SharedBefore)
        {
            scratch.Number(position.SharedBefore);
            scratch.Number(next.Shared - position.SharedBefore + next.SuffixLength);
            scratch.Raw(key[position.SharedBefore..next.Shared]);
            resume = next.Suffix;
        }

        return new(Splice(page, position.Offset, scratch, resume), leaf.Count - 1);
    }

    public static byte[] FirstKey(byte[] page) => new LeafRecord(page, 0).SuffixIn(page).ToArray();

    /// <summary>The size that counts against a bound.</summary>
    public static int Fill(byte[] page) => page.Length == 0 ? 0 : page.Length - new LeafRecord(page, 0).SuffixLength;

    /// <summary>Checks bytes from outside, so that the other methods can trust a page's bounds and order. Gives the record count.</summary>
    public static int CountChecked(byte[] page)
    {
        var key = new ByteWriter(32);
        int count = 0;
        for (var reader = new ByteReader(page); !reader.AtEnd; count++)
        {
            int shared = reader.Int();
            var suffix = reader.Bytes();
            reader.Bytes();
            if (shared > key.Length || suffix.IsEmpty || (shared < key.Length && suffix[0] <= key.Written[shared]))
                throw new StoreDamagedException("the keys of a page are out of order");
            key.Length = shared;
            key.Raw(suffix);
        }

        return count;
    }

    private static byte[] Splice(byte[] page, int cut, ByteWriter middle, int resume) => [.. page.AsSpan(0, cut), .. middle.Written, .. page.AsSpan(resume)];
}
