using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace ActorXml.Core.Documents;

/// <summary>The lower bounds of consecutive ranges. Their first bytes also stand side by side as numbers, so a search rarely has to fetch a key.</summary>
internal readonly struct SortedKeys(byte[][] keys, ulong[] heads)
{
    private const int MaxCounted = 32;

    public SortedKeys(byte[][] keys)
        : this(keys, Array.ConvertAll(keys, key => HeadOf(key)))
    {
    }

    public byte[][] Keys => keys;

    public ulong[] Heads => heads;

    public byte[] this[int index] => keys[index];

    /// <summary>The last bound that is not above the key or, if <paramref name="before"/>, that is below it. The first bound is not consulted.</summary>
    public int IndexOf(ReadOnlySpan<byte> key, bool before = false)
    {
        ulong head = HeadOf(key);
        int low = 0, high = heads.Length - 1, least = before ? 1 : 0;
        if (high < MaxCounted)
        {
            // Counting fetches all the heads at once, where halving would wait for one cache line after another.
            high = 0;
            foreach (ulong other in heads.AsSpan(1))
                (low, high) = (low + (other < head ? 1 : 0), high + (other <= head ? 1 : 0));
        }

        while (low < high)
        {
            int middle = (low + high + 1) >> 1;
            if (Compare(key, head, middle) >= least)
                low = middle;
            else
                high = middle - 1;
        }

        return low;
    }

    /// <summary>The order of a key against one bound.</summary>
    public int Compare(ReadOnlySpan<byte> key, int index) => Compare(key, HeadOf(key), index);

    private int Compare(ReadOnlySpan<byte> key, ulong head, int index) => head == heads[index] ? key.SequenceCompareTo(keys[index]) : head.CompareTo(heads[index]);

    /// <summary>A key's first eight bytes, as a number that sorts as they do.</summary>
    [MethodImpl(Hot.Inline)]
    public static ulong HeadOf(ReadOnlySpan<byte> key)
    {
        if (key.Length >= sizeof(ulong))
            return BinaryPrimitives.ReadUInt64BigEndian(key);
        ulong head = 0;
        for (int i = 0; i < key.Length; i++)
            head |= (ulong)key[i] << (56 - (8 * i));
        return head;
    }
}
