using ActorXml.Pacing;
using Akka.Actor;

namespace ActorXml.Cluster;

/// <summary>The sharded entity. It keeps a <see cref="Partition"/> on this node and passes other nodes' calls to it.</summary>
internal sealed class PartitionActor : FramingActor
{
    /// <summary>Their long evaluations must not starve the pool, on which this node answers heartbeats and its own callers.</summary>
    private static readonly HeavyWork CallsOfOtherNodes = new(Environment.ProcessorCount);

    private readonly Dictionary<(IActorRef Caller, long Call), Incoming> _calls = [];
    private readonly HashSet<IActorRef> _callers = [];
    private readonly ClusterNode _node;
    private readonly Partition _partition;

    public PartitionActor(ClusterNode node, int number)
    {
        (_node, _partition) = (node, new(node, number) { Entity = Self });
        Receive<Packet>(packet =>
        {
            if (_callers.Add(Sender))
                Context.Watch(Sender);
            foreach (var frame in Frame.AllOf(packet))
                Accept(Sender, frame);
        });
        Receive<Answered>(answered =>
        {
            answered.Call.IsWorking = false;
            SendPiece(answered.Call, answered.Call.Send(answered.Bytes));
            if (answered.WasAwaited)
                Await(answered.Call.Caller, number, -1);
        });
        Receive<Terminated>(terminated =>
        {
            _callers.Remove(terminated.ActorRef);
            ForgetOutbox(terminated.ActorRef, number);
            _partition.RollBackAllOf(terminated.ActorRef);
        });
        Receive<Tick>(_ =>
        {
            _partition.Tidy();
            foreach (var (key, call) in _calls)
            {
                if (Environment.TickCount64 - call.Heard > node.Options.CallTimeout.TotalMilliseconds * 2)
                    _calls.Remove(key);
            }
        });
        Receive<HandOff>(handOff =>
        {
            node.Leave(_partition);

            // Without PostgreSQL a last checkpoint can only time out, and the next owner needs none.
            (node.Admission.IsCutOff ? Task.CompletedTask : _partition.CloseAsync()).PipeTo(Self, success: () => PoisonPill.Instance, failure: _ => PoisonPill.Instance);
        });
    }

    protected override void PreStart()
    {
        _node.Enter(_partition);
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), _node.Options.CallTimeout);
    }

    protected override void PostStop()
    {
        _node.Leave(_partition);
        _ = _partition.CloseAsync();
        base.PostStop();
    }

    private void Accept(IActorRef caller, Frame frame)
    {
        if (!_calls.TryGetValue((caller, frame.Call), out var call) && frame is { Kind: FrameKind.Piece or FrameKind.LastPiece, Offset: 0 })
            _calls[(caller, frame.Call)] = call = new(caller, frame.Call);

        // A caller that is silent between two pieces has lost one, or is so slow that it had better begin again.
        if (call is null || (frame.Kind == FrameKind.Probe && !call.IsWorking && Environment.TickCount64 - call.Heard > _node.Options.CallTimeout.TotalMilliseconds))
        {
            Send(caller, _partition.Number, new(frame.Call, FrameKind.Lost));
            return;
        }

        if (frame.Kind != FrameKind.Probe || call.IsWorking)
            call.Heard = Environment.TickCount64;
        if (frame.Kind == FrameKind.Probe)
            Send(caller, _partition.Number, new(frame.Call, FrameKind.Working));
        else if (frame.Kind == FrameKind.Next)
            SendPiece(call, call.NextPiece());
        else if (call.Receive(frame) is { } request)
            Start(call, request);
        else
            Send(caller, _partition.Number, new(frame.Call, FrameKind.Next));
    }

    /// <summary>A branch is begun, and its end noted, here and not in a task, so that the request after this one always finds it so.</summary>
    private void Start(Incoming call, ReadOnlyMemory<byte> bytes)
    {
        Request request;
        try
        {
            request = Request.Take<Request>(ref bytes);
        }
        catch (Exception)
        {
            // A node of another version must not stop the partition.
            Send(call.Caller, _partition.Number, new(call.Call, FrameKind.Lost));
            return;
        }

        var branch = request.Start is { } start ? _partition.Begin(start, call.Caller) : request.Transaction is { } transaction ? _partition.Find(transaction) : null;
        var self = Self;
        async Task AnswerAsync() => self.Tell(new Answered(call, await Answers.ToAsync(request, bytes, _partition, branch).ConfigureAwait(false), request.IsQuick), ActorRefs.NoSender);
        async Task AnswerInTurnAsync()
        {
            using (CallsOfOtherNodes.Begin())
                await AnswerAsync().ConfigureAwait(false);
        }

        call.IsWorking = true;
        if (request.IsQuick)
            Await(call.Caller, _partition.Number, 1);
        _ = request.IsEnd ? AnswerAsync() : Task.Run(AnswerInTurnAsync);
    }

    private void SendPiece(Incoming call, Frame piece)
    {
        if (piece.Kind == FrameKind.LastPiece)
            _calls.Remove((call.Caller, call.Call));
        Send(call.Caller, _partition.Number, piece);
    }

    /// <summary>The request to stop, because the partition moves or the node leaves.</summary>
    internal sealed record HandOff : INoSerializationVerificationNeeded;

    private sealed record Answered(Incoming Call, byte[] Bytes, bool WasAwaited) : INoSerializationVerificationNeeded;

    private sealed class Incoming(IActorRef caller, long call) : Exchange(call)
    {
        public IActorRef Caller => caller;

        public bool IsWorking { get; set; }
    }
}
