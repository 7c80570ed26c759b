// Invariant: no two live transactions rely on conflicting accesses, unless the protocol has put them in an order.
// A missed conflict spoils a result only if the reader reports what changed, both commit, and the writer commits first. This
// sees it at the step where it arises. It compares accesses and not locks, so it shares nothing with a protocol's tables.

using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;
using ActorXml.Embedded;

namespace ActorXml.Lab.Running;

/// <summary>Holds the transactions of one stepped run to that invariant.</summary>
internal sealed class AccessWatch : IDisposable
{
    public const string FaultPrefix = "Unordered conflict:";

    private readonly Engine _engine;
    private readonly Isolation _isolation;
    private readonly ConcurrentQueue<Use> _fresh = new();
    private readonly ConcurrentDictionary<(long, long), bool> _ordered = new();
    private readonly List<Use> _uses = [];
    private readonly HashSet<(string, string)> _reported = [];

    // For each transaction, those that had committed when it began. A snapshot comes after them.
    private readonly Dictionary<long, HashSet<long>> _committedBefore = [];
    private readonly Dictionary<long, string> _committed = [];

    public AccessWatch(Engine engine, Isolation isolation)
    {
        _engine = engine;
        _isolation = isolation;
        engine.Events.Protected += NoteAccesses;
        engine.Events.Ordered += NoteOrder;
    }

    /// <summary>Takes in the accesses since the last call, and gives a fault for each new pair of transactions in conflict.</summary>
    public List<string> AfterStep(IEnumerable<Player> live)
    {
        var names = live.ToDictionary(player => player.Link.Transaction.Id, player => player.Name);
        int known = TakeFresh();

        // Under snapshots every reader comes before every live writer, until it commits a write of its own.
        if (_engine.Options.Protocol == Protocol.Optimistic)
            return [];
        return Faults(
            from fresh in _uses.Skip(known)
            where names.ContainsKey(fresh.Transaction)
            from other in _uses
            where other.Transaction != fresh.Transaction && names.ContainsKey(other.Transaction) && !AreOrdered(fresh.Transaction, other.Transaction)
            where IsChangedBy(fresh, other) || IsChangedBy(other, fresh)
            select (names[fresh.Transaction], fresh, names[other.Transaction], other));
    }

    /// <summary>Gives a fault for each commit since a writer's snapshot that has changed what it relied on.</summary>
    public List<string> AfterCommit(Player player)
    {
        long id = player.Link.Transaction.Id;
        TakeFresh();
        var own = _uses.FindAll(use => use.Transaction == id);
        bool isValidated = _engine.Options.Protocol == Protocol.Optimistic && own.Exists(use => use.Access.IsWrite);
        var faults = Faults(
            from use in isValidated ? own : []
            from other in _uses
            where _committed.ContainsKey(other.Transaction) && !_committedBefore[id].Contains(other.Transaction) && IsChangedBy(use, other)
            select (player.Name, use, _committed[other.Transaction], other));
        _committed[id] = player.Name;
        return faults;
    }

    public void Dispose()
    {
        _engine.Events.Protected -= NoteAccesses;
        _engine.Events.Ordered -= NoteOrder;
    }

    /// <summary>A declaration changes what is in scope, and no node, pointer or value. A name that changes with it is written apart.</summary>
    private static bool IsBlindToNamespaces(in Access access) => access.Kind switch
    {
        AccessKind.ReadName or AccessKind.ReadSubtree => access is { Path: not null, IsOfMarkup: false },
        AccessKind.Rename or AccessKind.Insert or AccessKind.Delete or AccessKind.Rewrite => false,
        _ => true,
    };

    /// <summary>A search that stops at its first hit relies only on the siblings that it has passed. The hit's name is read next.</summary>
    private static Access UpToItsHit(in Access search, ReadOnlySpan<Access> later) =>
        search is { Kind: AccessKind.ReadNamed, Axis: Axis.Child, Edge: Edge.Next or Edge.Previous } && later is [{ Kind: AccessKind.ReadName } hit, ..] && search.Region.Contains(hit.Label)
            ? search with { Label = hit.Label, Axis = search.Edge == Edge.Next ? Axis.PrecedingSibling : Axis.FollowingSibling }
            : search;

    private bool IsChangedBy(Use use, Use write)
    {
        bool isSearch = use.Access is { Kind: AccessKind.ReadNamed or AccessKind.ReadValued, ForValidation: false };
        if (!write.Access.IsWrite || use.Document != write.Document || (isSearch && _isolation == Isolation.RepeatableRead))
            return false;
        if (write.Access.Kind == AccessKind.Rewrite && IsBlindToNamespaces(use.Access))
            return false;
        if (write.Access.Kind != AccessKind.WriteEdge && write.Access.Label == use.Access.Label && use.InGroups is { IsOfOutsider: true })
            return use.InGroups.IsJoinedBy(write.Access);
        bool areInDifferentGroups = use.InGroups is { } used && write.InGroups is { } written && (used.Mask & written.Mask) == 0;
        return !areInDifferentGroups && AccessConflict.IsAffected(use.Access, write.Access);
    }

    private bool AreOrdered(long one, long other) => _ordered.ContainsKey((one, other)) || _ordered.ContainsKey((other, one));

    private List<string> Faults(IEnumerable<(string Name, Use Use, string OtherName, Use Other)> conflicts) =>
    [
        .. from conflict in conflicts
           where _reported.Add((conflict.Name, conflict.OtherName))
           select $"{FaultPrefix} {conflict.Name} has {conflict.Use} while {conflict.OtherName} has {conflict.Other}.",
    ];

    /// <summary>Gives how many there were before.</summary>
    private int TakeFresh()
    {
        int known = _uses.Count;
        while (_fresh.TryDequeue(out var use))
        {
            _uses.Add(use);
            _ = CollectionsMarshal.GetValueRefOrAddDefault(_committedBefore, use.Transaction, out _) ??= [.. _committed.Keys];
        }

        return known;
    }

    private void NoteAccesses(long transaction, Evaluation evaluation)
    {
        foreach (var pass in evaluation.Passes)
        {
            var accesses = pass.Log.Accesses;
            for (int i = 0; i < accesses.Length; i++)
                _fresh.Enqueue(new(transaction, pass.Draft.Name, UpToItsHit(accesses[i], accesses[(i + 1)..]), pass.ViewForPlanner.Version));
        }
    }

    private void NoteOrder(long before, long after, Conflict cause, string document) => _ordered[(before, after)] = true;

    private sealed record Use(long Transaction, string Document, Access Access, DocumentVersion View)
    {
        public GroupedUse? InGroups { get; } = GroupedUse.Of(Access, View);

        public override string ToString() => $"{Access.Kind}{(Access.Name is null ? "" : $" {Access.Name}")} at {new DocumentReader(View).PathOf(Access.Label)} in '{Document}'";
    }
}
