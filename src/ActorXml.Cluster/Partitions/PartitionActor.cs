using ActorXml.Actors;
using ActorXml.Core.Documents;
using Akka.Actor;

namespace ActorXml.Cluster;

/// <summary>The sharded entity. It keeps a <see cref="Partition"/> on this node and passes other nodes' calls to it.</summary>
internal sealed class PartitionActor : FramingActor
{
    private readonly Dictionary<(IActorRef Caller, long Call), Incoming> _calls = [];
    private readonly HashSet<IActorRef> _callers = [];
    private readonly ClusterNode _node;
    private readonly Partition _partition;

    public PartitionActor(ClusterNode node, int number)
    {
        (_node, _partition) = (node, new(node, number));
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
        });
        Receive<Terminated>(terminated =>
        {
            _callers.Remove(terminated.ActorRef);
            _partition.RollBackAllOf(terminated.ActorRef);
        });
        Receive<Tick>(_ =>
        {
            _partition.EndUnusedLeases();
            foreach (var (key, call) in _calls)
            {
                if (Environment.TickCount64 - call.Heard > node.Options.CallTimeout.TotalMilliseconds * 2)
                    _calls.Remove(key);
            }
        });
        Receive<HandOff>(handOff =>
        {
            node.Leave(_partition);
            _partition.CloseAsync().PipeTo(Self, success: () => PoisonPill.Instance, failure: _ => PoisonPill.Instance);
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

    /// <summary>A branch is begun here and not in the task, so that a rollback that follows it always finds it.</summary>
    private void Start(Incoming call, byte[] request)
    {
        var reader = new ByteReader(request);
        var (operation, subject) = ((Operation)reader.Byte(), Values.Read(ref reader));
        var branch = subject is BranchStart start ? _partition.Begin(start, call.Caller) : subject is long transaction ? _partition.Find(transaction) : null;
        var (self, arguments) = (Self, request.AsMemory(request.Length - reader.Rest.Length));
        call.IsWorking = true;
        Task.Run(async () => self.Tell(new Answered(call, await AnswerAsync(operation, branch, arguments).ConfigureAwait(false))));
    }

    private async Task<byte[]> AnswerAsync(Operation operation, Hosted? branch, ReadOnlyMemory<byte> encoded)
    {
        var answer = new ByteWriter();
        try
        {
            if (branch is null && operation >= Operation.Open)
                throw Branch.Unavailable($"partition {_partition.Number} moved or restarted, and its locks there are gone");
            var reader = new ByteReader(encoded.Span);
            var arguments = (object?[])Values.Read(ref reader, branch?.Nodes)!;
            object? result = await (branch?.CallAsync(operation, arguments) ?? _partition.CallAsync(operation, arguments)).ConfigureAwait(false);
            Values.Write(answer, result, branch?.Nodes);
        }
        catch (Exception failure)
        {
            answer.Length = 0;
            Values.Write(answer, failure);
        }

        if (branch is not null && operation < Operation.Commit)
            Values.Write(answer, new object[] { (int)branch.State, branch.Nodes.NewMoves() });
        return answer.ToArray();
    }

    private void SendPiece(Incoming call, Frame piece)
    {
        if (piece.Kind == FrameKind.LastPiece)
            _calls.Remove((call.Caller, call.Call));
        Send(call.Caller, _partition.Number, piece);
    }

    /// <summary>Sharding's request to stop, because the partition moves or the node leaves.</summary>
    internal sealed record HandOff : INoSerializationVerificationNeeded;

    private sealed record Answered(Incoming Call, byte[] Bytes) : INoSerializationVerificationNeeded;

    private sealed class Incoming(IActorRef caller, long call) : Exchange(call)
    {
        public IActorRef Caller => caller;

        public bool IsWorking { get; set; }
    }
}
