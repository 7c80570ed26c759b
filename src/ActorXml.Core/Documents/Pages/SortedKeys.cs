using System.Buffers.Binary;

namespace ActorXml.Core.Documents;

/// <summary>The lower bounds of consecutive ranges. Their first bytes also stand side by side as numbers, so a search rarely has to fetch a key.</summary>
internal readonly struct SortedKeys(byte[][] keys)
{
    private readonly ulong[] _heads = Array.ConvertAll(keys, key => HeadOf(key));

    public int Length => keys.Length;

    public byte[] this[int index] => keys[index];

    /// <summary>The last bound that is not above the key or, if <paramref name="before"/>, that is below it. The first bound is not consulted.</summary>
    public int IndexOf(ReadOnlySpan<byte> key, bool before = false)
    {
        ulong head = HeadOf(key);
        int low = 0, high = _heads.Length - 1, least = before ? 1 : 0;
        while (low < high)
        {
            int middle = (low + high + 1) >> 1;
            if (head == _heads[middle] ? key.SequenceCompareTo(keys[middle]) >= least : head > _heads[middle])
                low = middle;
            else
                high = middle - 1;
        }

        return low;
    }

    private static ulong HeadOf(ReadOnlySpan<byte> key)
    {
        if (key.Length >= sizeof(ulong))
            return BinaryPrimitives.ReadUInt64BigEndian(key);
        ulong head = 0;
        for (int i = 0; i < key.Length; i++)
            head |= (ulong)key[i] << (56 - (8 * i));
        return head;
    }
}
