// An operation reads a node before it writes it, and a delete locks edges and names as well. So in a store, most waits stand behind
// an earlier one, and are met first only after an escalation or a search with many hits. These schedules leave the operations
// out. They give single accesses to a protocol's planner and a claim table, and so reach every mode with nothing before it.

using System.Text;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;

namespace ActorXml.Lab.Tests.Directed;

/// <summary>All schedules in which two transactions, each with one or two accesses around one node, come to conflict.</summary>
internal sealed class BareSchedules : IClaimObserver
{
    private static readonly DocumentReader View = new(DocumentBuilder.Import(
        new MemoryStream(Encoding.UTF8.GetBytes("<r><x><a><d/></a><c><e/></c></x></r>")), new ParseOptions("bare.xml", XmlLimits.Default)));

    private static readonly Label X = ChildOf(ChildOf(Label.Document, 0), 0);

    private readonly ConcurrencyControl _protocol;
    private readonly List<(Plan Holder, Plan Requester)> _conflicting;
    private bool _isHeldBack;

    public BareSchedules(Protocol protocol)
    {
        _protocol = new ProtocolChoice(protocol).Create();

        // Helmer's protocols guard a node by the pointers that led to it, so bare accesses to nodes mean nothing to them.
        Func<int, Access[]>[] kinds = _protocol is PointerLocking ? [OnEdge, OnKey] : [OnNodes, OnEdge, OnKey];
        _conflicting =
        [
            .. from kind in kinds
               let requesters = PlansOf(kind(1))
               from holder in PlansOf(kind(0))
               from requester in requesters
               where AnyConflict(holder.Allowed, requester.Allowed) || AnyConflict(requester.Allowed, holder.Allowed)
               select (holder, requester),
        ];
    }

    public int Count => _conflicting.Count;

    /// <summary>The first schedule in which nobody waits and no mark is met. Given two modes, only those in which they are claimed are run.</summary>
    public string FirstThatSlipsThrough(LockMode[] requested = null, LockMode[] held = null) => _conflicting
        .Where(pair => requested is null || (pair.Requester.Modes.Overlaps(requested) && pair.Holder.Modes.Overlaps(held)))
        .Where(pair => Enumerable.Range(0, pair.Requester.Batches.Length).Any(stepsBefore => SlipsThrough(pair.Holder, pair.Requester, stepsBefore)))
        .Select(pair => $"t1 has {pair.Holder.Text}, and t2 {pair.Requester.Text}")
        .FirstOrDefault();

    void IClaimObserver.StandsFor(long junction, List<Blocker> blockers)
    {
    }

    void IClaimObserver.AlsoStandsFor(long junction, List<Blocker> blockers)
    {
    }

    void IClaimObserver.Dissolved(long junction)
    {
    }

    void IClaimObserver.Blocked(ClaimBatch batch, long junction) => _isHeldBack = true;

    void IClaimObserver.Unblocked(ClaimBatch batch)
    {
    }

    void IClaimObserver.Granted(ClaimBatch batch) => _isHeldBack |= batch.Conflicts is not null;

    private static Label ChildOf(Label parent, int index) => View.Children(parent)[index].Label;

    /// <summary>Each side writes below a child of its own, so that the two meet at x alone.</summary>
    private static Access[] OnNodes(int side) =>
    [
        new(AccessKind.ReadName, ChildOf(ChildOf(X, side), 0)), new(AccessKind.ReadNode, X), new(AccessKind.ReadName, X), new(AccessKind.ReadChildren, X), new(AccessKind.ReadSubtree, X),
        new(AccessKind.ReadName, X) { ForUpdate = true }, new(AccessKind.ReadSubtree, X) { ForUpdate = true },
        new(AccessKind.Rename, ChildOf(ChildOf(X, side), 0)), new(AccessKind.Rename, ChildOf(X, side)), new(AccessKind.Rename, X), new(AccessKind.Delete, X),
    ];

    private static Access[] OnEdge(int side) => [new(AccessKind.ReadEdge, X), new(AccessKind.ReadEdge, X) { ForUpdate = true }, new(AccessKind.WriteEdge, X)];

    private static Access[] OnKey(int side)
    {
        var search = Access.Search(Facet.AttributeValue, "k", "", new(Axis.Descendant, Label.Document));
        var write = new Access(AccessKind.WriteValued, ChildOf(X, side)) { Key = search.Key, Values = new WrittenValue([(byte)'1'], comesOrGoes: true) };
        return [search, search with { ForUpdate = true }, write, write with { IsId = true }, write with { IsId = true, Removes = true }];
    }

    private static bool AnyConflict(Access[] accesses, Access[] others) => AccessConflict.AnyAffected(accesses, Array.FindAll(others, other => other.IsWrite));

    private List<Plan> PlansOf(Access[] accesses) =>
    [
        .. from first in accesses
           from second in accesses
           let steps = new[] { first, second }.Distinct().ToArray()
           let batches = ClaimsOf(steps)

           // A lock may allow more than it was taken for.
           let allowed = accesses.Where(further => steps.Contains(further) || ClaimsOf([.. steps, further])[^1].Count == 0)
           select new Plan(string.Join(" and then ", steps.Select(step => $"{step.Kind} {View.PathOf(step.Label)}")), batches, [.. allowed], [.. batches.SelectMany(claims => claims).Select(claim => claim.Mode)]),
    ];

    private List<Claim>[] ClaimsOf(Access[] steps)
    {
        var planner = _protocol.NewPlanner(Isolation.Serializable);
        return Array.ConvertAll(steps, access =>
        {
            var claims = new List<Claim>();
            planner.Plan([access], View, claims);
            return claims;
        });
    }

    /// <summary>t2 takes some steps, then t1 all of its own, and then t2 the rest.</summary>
    private bool SlipsThrough(Plan holder, Plan requester, int stepsBefore)
    {
        var table = new ClaimTable(this);
        _isHeldBack = false;
        var order = requester.Batches.Select(claims => (2, claims)).ToList();
        order.InsertRange(stepsBefore, holder.Batches.Select(claims => (1, claims)));
        foreach (var (transaction, claims) in order.TakeWhile(_ => !_isHeldBack))
            table.Claim(new(transaction, 1, claims) { End = claims.Count });
        return !_isHeldBack;
    }

    private sealed record Plan(string Text, List<Claim>[] Batches, Access[] Allowed, HashSet<LockMode> Modes);
}
