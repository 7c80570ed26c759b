using ActorXml.Core.Documents;
using Akka.Actor;

namespace ActorXml.Cluster;

/// <summary>An actor that sends frames. Those that it writes while it works through its mailbox share a packet, so a busy node sends fewer messages for each call.</summary>
internal abstract class FramingActor : ReceiveActor, IWithTimers
{
    private readonly Dictionary<(IActorRef To, int Partition), ByteWriter> _unsent = [];

    protected FramingActor() => Receive<Flush>(_ => SendAll());

    public ITimerScheduler Timers { get; set; } = null!;

    protected void Send(IActorRef to, int partition, Frame frame)
    {
        if (_unsent.Count == 0)
            Self.Tell(new Flush());
        if (!_unsent.TryGetValue((to, partition), out var frames))
            _unsent[(to, partition)] = frames = new();
        frame.Write(frames);
        if (frames.Length >= Exchange.PieceSize)
            SendAll();
    }

    protected override void PostStop() => SendAll();

    private void SendAll()
    {
        foreach (var ((to, partition), frames) in _unsent)
        {
            Traffic.Packets.Add(1);
            to.Tell(new Packet(partition, frames.ToArray()), Self);
        }

        _unsent.Clear();
    }

    protected sealed record Tick : INoSerializationVerificationNeeded;

    private sealed record Flush : INoSerializationVerificationNeeded;
}
