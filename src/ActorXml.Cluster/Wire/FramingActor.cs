// A message costs Akka.Remote far more than a frame costs us, so frames share packets. A caller keeps its frames back while
// its last packet of quick calls is unanswered, and a partition its answers while it works on others that came with them. Both also let
// the thread pool's backlog go first. A lone call therefore waits for nothing, and packets grow with the load. Calls can
// wait for locks, so a timer ends every delay.

using ActorXml.Core.Documents;
using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Cluster;

/// <summary>An actor that sends frames, with an outbox for each receiver.</summary>
internal abstract class FramingActor : ReceiveActor, IWithTimers
{
    private static readonly TimeSpan LongestDelay = TimeSpan.FromMilliseconds(1);

    private readonly Dictionary<(IActorRef To, int Partition), Outbox> _outboxes = [];
    private bool _isFlushComing, _isDelayRunning;

    protected FramingActor() => Receive<Flush>(flush =>
    {
        (_isFlushComing, _isDelayRunning) = (_isFlushComing && flush.IsLate, _isDelayRunning && !flush.IsLate);
        SendAll(flush.IsLate);
    });

    public ITimerScheduler Timers { get; set; } = null!;

    /// <param name="to">The receiver.</param>
    /// <param name="partition">The partition that the frame is for, or from.</param>
    /// <param name="frame">The frame.</param>
    /// <param name="isAnsweredSoon">Whether later frames should wait for the answer to its packet.</param>
    protected void Send(IActorRef to, int partition, Frame frame, bool isAnsweredSoon = false)
    {
        var outbox = OutboxOf(to, partition);
        outbox.IsAnsweredSoon |= isAnsweredSoon;
        frame.Write(outbox.Frames);
        if (outbox.Frames.Length >= Exchange.PieceSize)
            Send(outbox);
        else
            FlushSoon();
    }

    /// <summary>Changes the number of events that an outbox waits for.</summary>
    protected void Await(IActorRef to, int partition, int more)
    {
        var outbox = OutboxOf(to, partition);
        outbox.Awaited = Math.Max(0, outbox.Awaited + more);
        if (outbox is { Awaited: 0, Frames.Length: > 0 })
            FlushSoon();
    }

    protected void ForgetOutbox(IActorRef to, int partition) => _outboxes.Remove((to, partition));

    protected override void PostStop() => _outboxes.Values.Where(outbox => outbox.Frames.Length > 0).ToList().ForEach(Send);

    private Outbox OutboxOf(IActorRef to, int partition) => _outboxes.TryGetValue((to, partition), out var known) ? known : _outboxes[(to, partition)] = new(to, partition);

    private void FlushSoon()
    {
        if (!_isFlushComing)
            Self.TellAfterBacklog(new Flush(IsLate: false));
        _isFlushComing = true;
    }

    private void SendAll(bool isLate)
    {
        foreach (var outbox in _outboxes.Values)
        {
            if (outbox.Frames.Length == 0)
                continue;
            if (outbox.Awaited == 0 || (isLate && outbox.WasDelayed))
            {
                Send(outbox);
                continue;
            }

            // Akka's scheduler ticks too seldom for this.
            outbox.WasDelayed = true;
            if (!_isDelayRunning)
                Task.Delay(LongestDelay).PipeTo(Self, success: () => new Flush(IsLate: true));
            _isDelayRunning = true;
        }
    }

    private void Send(Outbox outbox)
    {
        Traffic.Packets.Count();
        outbox.To.Tell(new Packet(outbox.Partition, outbox.Frames.ToArray()), Self);
        (outbox.Frames.Length, outbox.Awaited, outbox.WasDelayed, outbox.IsAnsweredSoon) = (0, outbox.IsAnsweredSoon ? 1 : 0, false, false);
    }

    protected sealed record Tick : INoSerializationVerificationNeeded;

    private sealed record Flush(bool IsLate) : INoSerializationVerificationNeeded;

    private sealed record Outbox(IActorRef To, int Partition)
    {
        public ByteWriter Frames { get; } = new();

        public int Awaited { get; set; }

        public bool IsAnsweredSoon { get; set; }

        public bool WasDelayed { get; set; }
    }
}
