// Invariant: the admitted nodes are of one Akka cluster, and only they can take partitions.
// Reason: two clusters would each run every partition, and take it from the other without end. The fence keeps the data safe
// either way, so these rules may go by clocks. The database stays with the cluster that has it until a larger one asks.

namespace ActorXml.Cluster;

/// <summary>A node's latest word in the database.</summary>
/// <param name="Id">New with each start.</param>
/// <param name="Address">Its address in Akka's form.</param>
/// <param name="Members">Those of its cluster, itself among them. A node that is about to join lists the ones that it will join.</param>
/// <param name="Silence">How long ago that was.</param>
internal sealed record NodeEntry(long Id, string Address, long[] Members, TimeSpan Silence)
{
    /// <summary>Longer than a cluster takes to replace a node, so that a short pause founds no rival.</summary>
    public static readonly TimeSpan Expiry = TimeSpan.FromSeconds(12);

    /// <summary>A few missed check-ins.</summary>
    private static readonly TimeSpan Absence = TimeSpan.FromSeconds(3);

    public bool IsLive => Silence < Expiry;

    public bool IsPresent => Silence < Absence;

    public bool IsMember => Members.Contains(Id);

    /// <summary>Two nodes of one cluster need not have heard of each other yet, but they share a member.</summary>
    public bool IsWith(NodeEntry other) => Members.Contains(other.Id) || other.Members.Contains(Id) || Members.Intersect(other.Members).Any();
}

/// <summary>What a node sees when it checks in, and what follows from that.</summary>
internal sealed record Roster(string Life, long[] Admitted, NodeEntry Self, IReadOnlyList<NodeEntry> Others)
{
    public IEnumerable<NodeEntry> AdmittedOthers => Others.Where(other => Admitted.Contains(other.Id));

    /// <summary>The nodes that have the database.</summary>
    public IEnumerable<NodeEntry> Holders => AdmittedOthers.Where(other => other is { IsLive: true, IsMember: true });

    public long[] WithSelf => Admitted.Contains(Self.Id) ? Admitted : [.. Admitted, Self.Id];

    public long[] WithoutSelf => [.. Admitted.Where(id => id != Self.Id)];

    /// <summary>Who is to be admitted, as a member of a cluster sees it.</summary>
    public long[] AdmittedByMember()
    {
        var rivals = Holders.Where(holder => !holder.IsWith(Self)).ToList();
        long[] ours = [Self.Id, .. Others.Where(other => other.IsLive && other.IsWith(Self)).Select(other => other.Id)];
        int theirs = Others.Count(other => other.IsLive && !other.IsWith(Self) && rivals.Exists(other.IsWith));
        return ours.Length > theirs ? [.. WithSelf.Intersect(ours.Concat(Self.Members))] : WithoutSelf;
    }

    /// <summary>The members that a node outside could join through, given the nodes that answer it.</summary>
    public List<NodeEntry> Joinable(IReadOnlySet<long> reached) => [.. AdmittedOthers.Where(other => other.IsMember && reached.Contains(other.Id))];

    /// <summary>While there are any, the node must not join: the resolver would remove both ends of the broken link, again and again.</summary>
    public List<NodeEntry> OutOfReach(IReadOnlySet<long> reached) => [.. AdmittedOthers.Where(other => other.IsPresent && !reached.Contains(other.Id))];

    /// <summary>The node and those outside that answer it, if they are more than the holders. Otherwise null.</summary>
    public long[]? Founders(IReadOnlySet<long> reached)
    {
        long[] founders = [Self.Id, .. Others.Where(other => !other.IsMember && reached.Contains(other.Id)).Select(other => other.Id)];
        return founders.Length > Holders.Count() ? founders : null;
    }
}
