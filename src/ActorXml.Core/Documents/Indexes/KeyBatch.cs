using System.Runtime.CompilerServices;

namespace ActorXml.Core.Documents;

/// <summary>Records that are gathered in any order and read in the order of their keys. Equal keys keep the order in which they came.</summary>
internal sealed class KeyBatch(int capacity = 32)
{
    private const int ShortRun = 96;

    private readonly ByteWriter _records = new(capacity);
    private ulong[] _heads = [], _spareHeads = [];
    private int[] _places = [], _sparePlaces = [];
    private int _count;

    /// <summary>What it takes to sort a record. Its bytes count twice, since their buffer grows by doubling.</summary>
    public static int MemoryFor(int recordBytes) => (2 * recordBytes) + (2 * (sizeof(ulong) + sizeof(int)));

    [MethodImpl(Hot.PerNode)]
    public void Add(ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload)
    {
        _records.Bytes(key);
        _records.Bytes(payload);
        _count++;
    }

    /// <summary>Forgets the records, and keeps their room.</summary>
    public void Clear() => _records.Length = _count = 0;

    /// <summary>The places of the records, in the order of their keys.</summary>
    [MethodImpl(Hot.PerNode)]
    public ArraySegment<int> Sort()
    {
        MakeRoom(ref _heads, ref _places, _count);
        var places = _places.AsSpan(0, _count);
        var reader = new ByteReader(_records.Written);
        for (int i = 0; i < places.Length; i++)
        {
            places[i] = _records.Length - reader.Rest.Length;
            reader.Bytes();
            reader.Bytes();
        }

        // Eight bytes at a time, as numbers. Only the runs that tie look at the next eight.
        for (var runs = new Stack<(int Start, int Count, int Depth)>([(0, _count, 0)]); runs.TryPop(out var run);)
            SortRun(run, runs);
        return new(_places, 0, _count);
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

    /// <summary>Room that had to grow once gets some to spare, since the next batch may be a little longer again.</summary>
    private static void MakeRoom(ref ulong[] heads, ref int[] places, int count)
    {
        if (heads.Length >= count)
            return;
        int room = heads.Length == 0 ? count : count + (count / 8);
        (heads, places) = (new ulong[room], new int[room]);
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

    /// <summary>A long run is sorted a byte at a time from the last, passing over the bytes in which all heads agree.</summary>
    [MethodImpl(Hot.PerNode)]
    private void SortTogether(Span<ulong> heads, Span<int> places)
    {
        if (heads.Length < ShortRun)
        {
            heads.Sort(places);
            return;
        }

        ulong differing = 0;
        foreach (ulong head in heads)
            differing |= head ^ heads[0];
        MakeRoom(ref _spareHeads, ref _sparePlaces, heads.Length);
        for (int shift = 0; shift < 64; shift += 8)
        {
            if ((byte)(differing >> shift) != 0)
                SortByByte(heads, places, shift);
        }
    }

    [MethodImpl(Hot.PerNode)]
    private void SortByByte(Span<ulong> heads, Span<int> places, int shift)
    {
        Span<int> starts = stackalloc int[257];
        foreach (ulong head in heads)
            starts[(byte)(head >> shift) + 1]++;
        for (int value = 1; value < starts.Length; value++)
            starts[value] += starts[value - 1];
        for (int i = 0; i < heads.Length; i++)
        {
            int to = starts[(byte)(heads[i] >> shift)]++;
            (_spareHeads[to], _sparePlaces[to]) = (heads[i], places[i]);
        }

        _spareHeads.AsSpan(0, heads.Length).CopyTo(heads);
        _sparePlaces.AsSpan(0, heads.Length).CopyTo(places);
    }

    [MethodImpl(Hot.PerNode)]
    private void SortRun((int Start, int Count, int Depth) run, Stack<(int, int, int)> ties)
    {
        var heads = _heads.AsSpan(run.Start, run.Count);
        var places = _places.AsSpan(run.Start, run.Count);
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
            SortTogether(heads, places);

        for (int start = 0, end; start < heads.Length; start = end)
        {
            for (end = start + 1; end < heads.Length && heads[end] == heads[start];)
                end++;
            if (end - start > 1)
                ties.Push((run.Start + start, end - start, run.Depth + sizeof(ulong)));
        }
    }
}
