// Nobody can tell beforehand whether a request is heavy. So each computation starts at once, and is judged by the processor
// time that it has used:
//
//   up to 10 ms     it just runs
//   up to 100 ms    it needs a slot, and may take turns in one that is kept for such: the one that has used least goes first
//   beyond          it needs one of the ordinary slots, which go to the oldest requests
//
// It waits where it stands, on a thread of its own. A query that would keep much memory meanwhile is dropped, and starts over in its turn.
//
// Invariant: a slot is held only while computing, never while waiting for a lock or for a caller's stream.
// Reason: the holder of that lock may be a transaction whose next request needs a slot.

namespace ActorXml.Pacing;

/// <summary>A computation was refused, because too many are waiting. It has changed nothing.</summary>
internal sealed class OverloadException(string message) : ActorXmlException(message);

/// <summary>Bounds how many long computations run at once, and queues the others.</summary>
/// <param name="slots">How many may run.</param>
/// <param name="maxQueued">How many more may wait.</param>
/// <param name="refusal">What one more is told.</param>
internal sealed class HeavyWork(int slots, int maxQueued = int.MaxValue, string refusal = "")
{
    public static readonly TimeSpan Brief = TimeSpan.FromMilliseconds(100);

    private const int BurstMilliseconds = 250;

    private readonly object _gate = new();
    private readonly List<Computation> _waiting = [];
    private readonly HashSet<Computation> _inSlots = [], _inBriefSlots = [];
    private long _arrivals, _burstUntil;

    public bool IsFull
    {
        get
        {
            lock (_gate)
                return _waiting.Count + _inSlots.Count + _inBriefSlots.Count - slots >= maxQueued;
        }
    }

    /// <summary>Whether a computation has just proved too long for the pool. The next ones may be like it, and each would stall the pool as long.</summary>
    public bool IsInBurst => Environment.TickCount64 < Volatile.Read(ref _burstUntil);

    private int BriefSlots => Math.Max(1, slots / 2);

    /// <summary>Paces whatever the caller computes, on whichever thread, until the result is disposed.</summary>
    public PacedRequest Begin() => new(this, Interlocked.Increment(ref _arrivals));

    public void NoteLongComputation() => Volatile.Write(ref _burstUntil, Environment.TickCount64 + BurstMilliseconds);

    public OverloadException Refusal() => new(refusal);

    /// <summary>Offers the computation's slot to those who come before it, and queues it for one. False if it needs room and there is none.</summary>
    public bool TryQueue(Computation computation, bool needsRoom)
    {
        lock (_gate)
        {
            if (needsRoom && IsFull)
                return false;
            Vacate(computation);
            _waiting.Add(computation);
            Deal();
            return true;
        }
    }

    /// <summary>Takes a computation out of its slot, or out of the queue.</summary>
    public void Leave(Computation computation)
    {
        lock (_gate)
        {
            Vacate(computation);
            Deal();
        }
    }

    private void Vacate(Computation computation)
    {
        computation.HasSlot.Reset();
        if (!_inSlots.Remove(computation) && !_inBriefSlots.Remove(computation))
            _waiting.Remove(computation);
    }

    private void Deal()
    {
        while (_inSlots.Count < slots && _waiting.MinBy(waiting => waiting.Arrival) is { } oldest)
            Give(_inSlots, oldest);
        while (_inBriefSlots.Count < BriefSlots && _waiting.MinBy(waiting => (waiting.Used, -waiting.Arrival)) is { } least && least.Used < Brief)
            Give(_inBriefSlots, least);
    }

    private void Give(HashSet<Computation> holders, Computation computation)
    {
        _waiting.Remove(computation);
        holders.Add(computation);
        computation.HasHadOrdinarySlot |= holders == _inSlots;
        computation.HasSlot.Set();
    }
}
