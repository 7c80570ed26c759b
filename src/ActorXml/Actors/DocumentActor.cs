// Every claim and release for a document passes through here, and goes on to one subtree actor at a time. That is what
// makes a split safe in mid-transaction: this actor holds back its mail, takes the old owners' tables, deals them out
// again, and no message can have been on its way to an owner that is gone.

using System.Runtime.InteropServices;
using ActorXml.Core.Protocols;
using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>Owns the nodes above the subtrees and the claims on names and values, and knows which actor owns which labels.</summary>
internal sealed class DocumentActor(string name, int subtreeSize, IActorRef waitGraph, PublishedState published) : OwnerActor(waitGraph, published), IWithUnboundedStash
{
    private readonly Ownership _ownership = new(subtreeSize);
    private readonly List<Subtree> _subtrees = [new()];

    // For each transaction that has not been released, the subtrees that it has claims in.
    private readonly Dictionary<long, List<Subtree>> _visited = [];
    private readonly Queue<Subtree> _toAssess = new();
    private long _assessedDocument;
    private Handover? _handover;
    private bool _isDraining;

    public IStash Stash { get; set; } = null!;

    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(_ => Directive.Escalate);

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Terminated terminated when _subtrees.Exists(subtree => terminated.ActorRef.Equals(subtree.Actor)):
                throw new InvalidOperationException($"A subtree actor of '{name}' stopped, and its claims are lost.");
            case Terminated:
                StopIfDrained();
                return;
            case Surrendered surrendered:
                _handover!.Entries.AddRange(surrendered.Entries);
                _subtrees.Find(subtree => Sender.Equals(subtree.Actor))!.Actor = null;
                break;
            case var _ when _handover is not null:
                Stash.Stash();
                return;
            case OwnerRequest request:
                Accept(request);
                break;
            case Release release:
                Release(release);
                break;
            case Assessed assessed when _subtrees.SequenceEqual(assessed.Subtrees):
                BeginHandover(assessed.Resize);
                break;
            case Assessed outdated:
                _toAssess.Enqueue(outdated.Subtree);
                break;
            case Passivate:
                Drain();
                return;
            case CountSubtrees:
                Sender.Tell(_subtrees.Count);
                break;
            default:
                Unhandled(message);
                break;
        }

        Rebalance();
    }

    protected override void PassOn(OwnerRequest request)
    {
        int owner = OwnerAt(request, request.Next);
        request.End = request.Next + 1;
        while (request.End < request.Claims.Count && OwnerAt(request, request.End) == owner)
            request.End++;
        if (owner == Ownership.Spine)
        {
            Self.Tell(request);
            return;
        }

        var subtree = _subtrees[owner];
        subtree.Churn += request is Modify modify ? modify.Churn : 0;
        Visit(request.Transaction, subtree);
        (subtree.Actor ??= Start([])).Tell(request);
    }

    private int OwnerAt(OwnerRequest request, int claim) => _ownership.OwnerOf(CollectionsMarshal.AsSpan(request.Claims)[claim].Resource.Label);

    /// <summary>Takes this actor's own claims first, so that most requests need only one more hop.</summary>
    private void Accept(OwnerRequest request)
    {
        // A request that comes back from a subtree may have been overtaken by its transaction's release.
        if (request.Next > 0 && !_visited.ContainsKey(request.Transaction))
            return;
        CollectionsMarshal.GetValueRefOrAddDefault(_visited, request.Transaction, out _) ??= new(2);

        // Step 0 is the lock on the name, which every transaction takes before any other claim here.
        if (request.Step == 0 && Published.Head.Documents.GetValueOrDefault(name) is { } document && document.Id != _assessedDocument)
        {
            _assessedDocument = document.Id;
            _subtrees.ForEach(_toAssess.Enqueue);
        }

        request.End = request.Next;
        if (request.Next == 0 || OwnerAt(request, request.Next) == Ownership.Spine)
            request.End += _ownership.MoveSpineFirst(CollectionsMarshal.AsSpan(request.Claims)[request.Next..]);
        if (request.End > request.Next)
            Table.Claim(request);
        else
            PassOn(request);
    }

    private void Release(Release release)
    {
        if (_visited.Remove(release.Transaction, out var subtrees))
        {
            foreach (var subtree in subtrees)
            {
                subtree.Actor?.Tell(release);
                if (subtree.Churn <= subtreeSize / 4)
                    continue;
                subtree.Churn = 0;
                _toAssess.Enqueue(subtree);
            }
        }

        Table.Release(release.Transaction);
    }

    private void Visit(long transaction, Subtree subtree)
    {
        var visited = _visited[transaction];
        if (visited.LastIndexOf(subtree) < 0)
            visited.Add(subtree);
    }

    private IActorRef Start(List<ClaimEntry> inherited) =>
        Context.Watch(Context.LocalActorOf(Props.Create<SubtreeActor>(WaitGraph, Published, inherited).WithDispatcher(Context.Props.Dispatcher)));

    /// <summary>The subtree actors first handle the releases that they have been sent, since the wait graph must hear of those.</summary>
    private void Drain()
    {
        _subtrees.ForEach(subtree => subtree.Actor?.Tell(PoisonPill.Instance));
        _subtrees.Clear();
        _isDraining = true;
        StopIfDrained();
    }

    private void StopIfDrained()
    {
        if (_isDraining && !Context.GetChildren().Any())
            Context.Stop(Self);
    }

    private void Rebalance()
    {
        while (_handover is not null || _toAssess.Count > 0)
        {
            if (_handover is null)
                BeginHandover(Assess(_toAssess.Dequeue()));

            if (_handover is null)
                continue;
            if (_handover.Old.Exists(old => old.Actor is not null))
                return;
            Deal(_handover);
            _handover = null;
            Stash.UnstashAll();
        }
    }

    /// <summary>Where that needs pages from the disk, it is done on another thread, and the answer comes as a message.</summary>
    private Resize? Assess(Subtree subtree)
    {
        if (_subtrees.IndexOf(subtree) is not (>= 0 and var range) || Published.Head.Documents.GetValueOrDefault(name) is not { } document)
            return null;
        if (document.Cell.Loaded is { } version && PageFaults.TryWithout(version.Nodes, nodes => _ownership.Assess(range, nodes), out var resize))
            return resize;

        // Any division of the labels is correct, so a page that cannot be read changes nothing. Whoever needs it will hear of it.
        var (ownership, subtrees) = (_ownership.Copy(), _subtrees.ToArray());
        Task.Run(() => ownership.Assess(range, document.Content.Nodes))
            .PipeTo(Self, success: found => new Assessed(subtree, subtrees, found), failure: _ => new Assessed(subtree, subtrees, null));
        return null;
    }

    private void BeginHandover(Resize? resize)
    {
        if (resize is null)
            return;
        _handover = new(resize, _subtrees.GetRange(resize.First, resize.Count), []);
        _handover.Old.ForEach(old => old.Actor?.Tell(new Surrender()));
    }

    private void Deal(Handover handover)
    {
        var (resize, old, entries) = handover;
        _ownership.Apply(resize);
        _subtrees.RemoveRange(resize.First, resize.Count);
        _subtrees.InsertRange(resize.First, Enumerable.Range(0, resize.Cuts.Count + 1).Select(_ => new Subtree()));
        foreach (var visited in _visited.Values)
            visited.RemoveAll(old.Contains);
        if (resize.Count > 1)
            _toAssess.Enqueue(_subtrees[resize.First]);

        foreach (var share in entries.Concat(Table.Surrender()).GroupBy(entry => _ownership.OwnerOf(entry.Resource.Label)))
        {
            if (share.Key == Ownership.Spine)
            {
                foreach (var entry in share)
                    Table.Adopt(entry);
                continue;
            }

            foreach (long transaction in share.SelectMany(entry => entry.Transactions))
                Visit(transaction, _subtrees[share.Key]);
            _subtrees[share.Key].Actor = Start([.. share]);
        }
    }

    /// <summary>It holds only if the subtrees are still these.</summary>
    private sealed record Assessed(Subtree Subtree, Subtree[] Subtrees, Resize? Resize) : INoSerializationVerificationNeeded;

    private sealed record Handover(Resize Resize, List<Subtree> Old, List<ClaimEntry> Entries);

    /// <summary>A range of labels. Its actor starts with the first claim.</summary>
    private sealed class Subtree
    {
        public IActorRef? Actor { get; set; }

        public long Churn { get; set; }
    }
}
