// A request is sent once and never again, so a partition runs it at most once. A call that takes long is probed: as long
// as the partition says that it is working, the caller waits, be it for a lock that is held for minutes.

using System.Globalization;
using Akka.Actor;

namespace ActorXml.Cluster;

/// <summary>A call got no answer, so it may or may not have run.</summary>
internal sealed class NoAnswerException(string message) : Exception(message);

/// <summary>A request on its way to a partition.</summary>
internal sealed class OutgoingCall(long number, int partition, byte[] request, bool isQuick) : Exchange(number), INoSerializationVerificationNeeded
{
    public int Partition => partition;

    public bool IsQuick => isQuick;

    public byte[] Request => request;

    public TaskCompletionSource<byte[]> Answer { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
}

/// <summary>Carries one node's calls to the partitions. They watch it, and roll back its transactions when it is gone.</summary>
internal sealed class CallerActor : FramingActor
{
    private readonly Dictionary<long, OutgoingCall> _calls = [];
    private readonly IActorRef _region;
    private readonly TimeSpan _timeout;

    public CallerActor(IActorRef region, TimeSpan timeout)
    {
        (_region, _timeout) = (region, timeout);
        Receive<OutgoingCall>(call =>
        {
            _calls[call.Call] = call;
            Send(region, call.Partition, call.Send(call.Request), isAnsweredSoon: call.IsQuick);
        });
        Receive<Packet>(packet =>
        {
            Await(region, packet.Partition, -1);
            Frame.AllOf(packet).ForEach(Accept);
        });
        Receive<Tick>(_ => Probe());
    }

    private TimeSpan ProbeInterval => _timeout / 8;

    protected override void PreStart() => Timers.StartPeriodicTimer(nameof(Tick), new Tick(), ProbeInterval);

    private void Accept(Frame frame)
    {
        if (!_calls.TryGetValue(frame.Call, out var call))
            return;
        call.Heard = Environment.TickCount64;
        switch (frame.Kind)
        {
            case FrameKind.Next:
                Send(_region, call.Partition, call.NextPiece());
                break;
            case FrameKind.Piece:
                call.Receive(frame);
                Send(_region, call.Partition, new(call.Call, FrameKind.Next));
                break;
            case FrameKind.LastPiece:
                _calls.Remove(call.Call);
                call.Answer.TrySetResult(call.Receive(frame)!);
                break;
            case FrameKind.Lost:
                Fail(call, "moved, or lost a message");
                break;
        }
    }

    private void Probe()
    {
        foreach (var call in _calls.Values)
        {
            var silence = TimeSpan.FromMilliseconds(Environment.TickCount64 - call.Heard);
            if (silence > _timeout)
                Fail(call, string.Create(CultureInfo.InvariantCulture, $"did not answer within {_timeout.TotalSeconds} s ({nameof(ClusterOptions.CallTimeout)})"));
            else if (silence > ProbeInterval)
                Send(_region, call.Partition, new(call.Call, FrameKind.Probe));
        }
    }

    private void Fail(OutgoingCall call, string what)
    {
        _calls.Remove(call.Call);
        call.Answer.TrySetException(new NoAnswerException($"partition {call.Partition} {what}"));
    }
}
