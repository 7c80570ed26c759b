// Nobody can tell beforehand whether a request is heavy. So each computation starts at once, and is judged by the processor
// time that it has used:
//
//   up to 10 ms     it just runs
//   up to 100 ms    it needs a slot, and may take turns in one that is kept for such: the one that has used least goes first
//   beyond          it needs one of the ordinary slots, which go to the oldest requests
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
    private static readonly TimeSpan Brief = TimeSpan.FromMilliseconds(100);

    private readonly object _gate = new();
    private readonly List<Computation> _waiting = [];
    private readonly HashSet<Computation> _inSlots = [], _inBriefSlots = [];
    private long _arrivals;

    public int Count
    {
        get
        {
            lock (_gate)
                return _waiting.Count + _inSlots.Count + _inBriefSlots.Count;
        }
    }

    public bool IsFull => Count - slots >= maxQueued;

    private int BriefSlots => Math.Max(1, slots / 2);

    /// <summary>Paces whatever the caller computes, on whichever thread, until the result is disposed.</summary>
    public PacedRequest Begin() => new(this, Interlocked.Increment(ref _arrivals));

    public OverloadException Refusal() => new(refusal);

    /// <summary>Offers the computation's slot to those who come before it, and blocks until it has one. False if it is new and there is no room.</summary>
    public bool TryWaitForSlot(Computation computation, bool needsRoom, CancellationToken cancellationToken)
    {
        lock (_gate)
        {
            if (needsRoom && IsFull)
                return false;
            Vacate(computation);
            computation.HasSlot.Reset();
            _waiting.Add(computation);
            Deal();
        }

        computation.HasSlot.Wait(cancellationToken);
        return true;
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
        if (!_inSlots.Remove(computation) && !_inBriefSlots.Remove(computation))
            _waiting.Remove(computation);
    }

    private void Deal()
    {
        while (_inSlots.Count < slots && _waiting.MinBy(waiting => waiting.Arrival) is { } oldest)
            Give(_inSlots, oldest);
        while (_inBriefSlots.Count < BriefSlots && _waiting.MinBy(waiting => waiting.Used) is { } least && least.Used < Brief)
            Give(_inBriefSlots, least);
    }

    private void Give(HashSet<Computation> holders, Computation computation)
    {
        _waiting.Remove(computation);
        holders.Add(computation);
        computation.HasSlot.Set();
    }
}
