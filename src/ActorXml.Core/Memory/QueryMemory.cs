// An estimate of what one evaluation keeps alive. Bytes are on the account in one of two ways:
//
//   loose   values that have been computed and are on their way somewhere. Each round of a loop takes a mark, and releases to it.
//   held    what a list, a tree or a table has gathered so far. It outlives the rounds that added to it. See Holding.
//
// In "for $i in 1 to 1000 return count(reverse($big))", each reversed list is held while it is built, loose once it is
// whole, and released when count() returns. So the account never has more than one, however much garbage the query makes.

using System.Globalization;
using ActorXml.Core.Query;

namespace ActorXml.Core;

/// <summary>Holds one evaluation to <see cref="XmlLimits.MaxQueryMemory"/>. It belongs to the thread, so that a scan deep in a document can find it.</summary>
internal sealed class QueryMemory : IDisposable
{
    /// <summary>Room is taken from the pool in steps of this size. The first is free, so small queries neither meet nor suffer from others.</summary>
    private const long Step = 256 * 1024;

    [ThreadStatic]
    private static QueryMemory? _current;

    private readonly QueryMemory? _outer = _current;
    private readonly QueryMemoryPool _pool;
    private long _held;
    private long _room;
    private long _taken;

    private QueryMemory(long limit, QueryMemoryPool pool)
    {
        Limit = limit;
        _pool = pool;
        _room = Math.Min(limit, Step);
    }

    /// <summary>Null outside an evaluation, where nothing is counted.</summary>
    public static QueryMemory? Current => _current;

    public long Limit { get; }

    /// <summary>What it has of the memory that all queries share.</summary>
    public long Taken => _taken;

    /// <summary>The loose bytes, which serve as a mark to release to.</summary>
    public long Loose { get; private set; }

    /// <summary>Counts this thread's work until it is disposed.</summary>
    public static QueryMemory Begin(long limit, QueryMemoryPool pool) => _current = new(limit, pool);

    /// <summary>Counts nothing until the result is disposed. For a query that calls out to code which may do others' work on its thread.</summary>
    public static Suspension Suspend()
    {
        var suspension = new Suspension(_current);
        _current = null;
        return suspension;
    }

    /// <summary>Throws unless so many more bytes would fit.</summary>
    public void Require(long bytes)
    {
        if (Loose + _held + bytes > _room)
            MakeRoom(Loose + _held + bytes);
    }

    /// <summary>A string is built in pieces and then copied, so it needs its size twice.</summary>
    public void RequireText(long length) => Require(length * sizeof(char) * 2);

    public void Charge(long bytes)
    {
        Require(bytes);
        Loose += bytes;
    }

    /// <summary>Says that whatever has become loose since the mark is garbage.</summary>
    public void ReleaseTo(long mark)
    {
        if (Loose <= mark)
            return;
        Loose = mark;
        if (_room - Loose - _held > 4 * Step)
            Resize(Loose + _held);
    }

    public void Dispose()
    {
        _current = _outer;
        if (_taken > 0)
            _pool.Return(_taken);
        _taken = 0;
    }

    private void MakeRoom(long total)
    {
        if (total > Limit)
            throw new QueryException(ErrorCodes.Limit, string.Create(CultureInfo.InvariantCulture, $"The query needs more than {Limit} bytes of memory at once ({nameof(XmlLimits.MaxQueryMemory)})."));
        Resize(total);
    }

    private void Resize(long total)
    {
        long wanted = total / Step * Step;
        if (wanted < _taken)
            _pool.Return(_taken - wanted);
        else if (!_pool.TryTake(wanted - _taken, Limit))
            throw new NotEnoughMemoryException($"The queries that are running need more memory together than the process can spare, though each is within {nameof(XmlLimits.MaxQueryMemory)}. Try again later.");
        _taken = wanted;
        _room = Math.Min(Limit, wanted + Step);
    }

    internal readonly struct Suspension(QueryMemory? suspended) : IDisposable
    {
        public void Dispose() => _current = suspended;
    }

    /// <summary>The bytes of one thing that grows. They stay on the account until it is whole, or dropped.</summary>
    internal struct Holding
    {
        public long Bytes { get; private set; }

        public void Add(long bytes)
        {
            if (_current is not { } memory)
                return;
            memory.Require(bytes);
            memory._held += bytes;
            Bytes += bytes;
        }

        /// <summary>Takes over a value that is loose. Once nothing is, the value is on the account already, so a shared one counts once.</summary>
        public void Adopt(long bytes)
        {
            if (bytes <= 0 || _current is not { } memory)
                return;
            long moved = Math.Min(bytes, memory.Loose);
            memory.Loose -= moved;
            memory._held += moved;
            Bytes += moved;
        }

        /// <summary>The thing is whole, and now a value like any other.</summary>
        public void Loosen()
        {
            if (Bytes > 0 && _current is { } memory)
                memory.Loose += Bytes;
            Drop();
        }

        public void Drop()
        {
            if (Bytes > 0 && _current is { } memory)
                memory._held -= Bytes;
            Bytes = 0;
        }
    }
}
