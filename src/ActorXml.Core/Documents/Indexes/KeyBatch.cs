using System.Runtime.CompilerServices;

namespace ActorXml.Core.Documents;

/// <summary>Records that are gathered in any order and read in the order of their keys. Equal keys keep the order in which they came.</summary>
internal sealed class KeyBatch(int capacity = 32)
{
    private readonly ByteWriter _records = new(capacity);
    private int _count;

    [MethodImpl(Hot.PerNode)]
    public void Add(ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload)
    {
        _records.Bytes(key);
        _records.Bytes(payload);
        _count++;
    }

    /// <summary>The places of the records, in the order of their keys.</summary>
    [MethodImpl(Hot.PerNode)]
    public int[] Sort()
    {
        int[] places = new int[_count];
        var reader = new ByteReader(_records.Written);
        for (int i = 0; i < places.Length; i++)
        {
            places[i] = _records.Length - reader.Rest.Length;
            reader.Bytes();
            reader.Bytes();
        }

        // Eight bytes at a time, as numbers. Only the runs that tie look at the next eight.
        ulong[] heads = new ulong[_count];
        for (var runs = new Stack<(int Start, int Count, int Depth)>([(0, _count, 0)]); runs.TryPop(out var run);)
            SortRun(heads, places, run, runs);
        return places;
    }

    [MethodImpl(Hot.Inline)]
    public ReadOnlySpan<byte> KeyAt(int place) => new ByteReader(_records.Written[place..]).Bytes();

    [MethodImpl(Hot.Inline)]
    public ReadOnlySpan<byte> PayloadAt(int place)
    {
        var reader = new ByteReader(_records.Written[place..]);
        reader.Bytes();
        return reader.Bytes();
    }

    [MethodImpl(Hot.PerNode)]
    private static bool IsSorted(ReadOnlySpan<ulong> heads)
    {
        for (int i = 1; i < heads.Length; i++)
        {
            if (heads[i - 1] > heads[i])
                return false;
        }

        return true;
    }

    [MethodImpl(Hot.PerNode)]
    private void SortRun(ulong[] allHeads, int[] allPlaces, (int Start, int Count, int Depth) run, Stack<(int, int, int)> ties)
    {
        var heads = allHeads.AsSpan(run.Start, run.Count);
        var places = allPlaces.AsSpan(run.Start, run.Count);
        bool anyReaches = false;
        for (int i = 0; i < places.Length; i++)
        {
            var key = KeyAt(places[i]);
            anyReaches |= key.Length > run.Depth;
            heads[i] = key.Length > run.Depth ? SortedKeys.HeadOf(key[run.Depth..]) : 0;
        }

        // Keys that are used up differ only in trailing zeros.
        for (int i = 0; i < places.Length && !anyReaches; i++)
            heads[i] = ((ulong)KeyAt(places[i]).Length << 32) | (uint)places[i];
        if (!IsSorted(heads))
            heads.Sort(places);

        for (int start = 0, end; start < heads.Length; start = end)
        {
            for (end = start + 1; end < heads.Length && heads[end] == heads[start];)
                end++;
            if (end - start > 1)
                ties.Push((run.Start + start, end - start, run.Depth + sizeof(ulong)));
        }
    }
}
