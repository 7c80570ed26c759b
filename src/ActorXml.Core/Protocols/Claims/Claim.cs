using System.Runtime.InteropServices;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Protocols;

internal enum ResourceKind : byte
{
    /// <summary>That the document exists and is not replaced. At the catalog's owner, the list of documents.</summary>
    Document,
    Node,

    /// <summary>A node's name or value, where a protocol locks those apart from structure.</summary>
    Content,
    Edge,
    AttributeName,

    /// <summary>A facet of a local name throughout the document. Its claims have regions, a namespace and values.</summary>
    Key,

    /// <summary>The place after a node's last child, where appends go.</summary>
    ListEnd,

    /// <summary>In a document whose DTD has groups, a child list as a whole, one of its groups, or one end of a group.</summary>
    Group,
}

/// <summary>Something that can be claimed. Its label says which actor owns it.</summary>
internal readonly struct Resource(ResourceKind kind, Label label, long key = 0) : IEquatable<Resource>
{
    private readonly int _hash = label.GetHashCode() + (int)kind + 31 * key.GetHashCode();

    public ResourceKind Kind { get; } = kind;

    public Label Label { get; } = label;

    public long Key { get; } = key;

    public static Resource OfEdge(Label node, Edge edge) => new(ResourceKind.Edge, node, (long)edge);

    public static Resource OfGroupedList(Label parent) => new(ResourceKind.Group, parent);

    public static Resource OfGroup(Label parent, int group, Edge? end) => new(ResourceKind.Group, parent, (group + 1) * 3 + (end is null ? 0 : end == Edge.First ? 1 : 2));

    public bool Equals(Resource other) => _hash == other._hash && Kind == other.Kind && Key == other.Key && Label == other.Label;

    public override bool Equals(object? obj) => obj is Resource other && Equals(other);

    public override int GetHashCode() => _hash;
}

/// <summary>A request for a mode on a resource. Claims on one resource conflict only where they overlap.</summary>
internal readonly record struct Claim(Resource Resource, LockMode Mode, Region Region = default)
{
    /// <summary>It gives up a right that the claims before it take over, so it must not be granted ahead of them.</summary>
    public bool FollowsEarlier { get; init; }

    /// <summary>On a name, the whole <see cref="NameKey"/>, of which the resource leaves out the namespace.</summary>
    public long Key { get; init; }

    /// <summary>On a name, its local part, for messages.</summary>
    public string? Name { get; init; }

    /// <summary>On a name, the values that are claimed. Null stands for all.</summary>
    public ValueSet? Values { get; init; }

    public bool Equals(Claim other) =>
        Mode == other.Mode && Resource.Equals(other.Resource) && Key == other.Key && Region == other.Region && Equals(Values, other.Values);

    public override int GetHashCode() => Resource.GetHashCode() + (31 * Region.Origin.GetHashCode()) + (17 * Key.GetHashCode()) + Mode.Index + (Values?.GetHashCode() ?? 0);

    public bool Overlaps(in Claim other) => NameKey.Meet(Key, other.Key) && ValueSet.Meet(Values, other.Values) && Region.Overlaps(other.Region);

    /// <summary>Whether a request for this must yield to another transaction that holds the other.</summary>
    public bool ConflictsWith(in Claim held) => (Mode.ConflictsWith & held.Mode.Bit) != 0 && Overlaps(held);

    /// <summary>Says what is claimed and in which mode, given a way to name nodes.</summary>
    public string Describe(Func<Label, string> pathOf) => $"{Mode} on {DescribeResource(pathOf)}";

    public string DescribeResource(Func<Label, string> pathOf) => Resource.Kind switch
    {
        ResourceKind.Document => "the document",
        ResourceKind.Node => pathOf(Resource.Label),
        ResourceKind.Content => $"the content of {pathOf(Resource.Label)}",
        ResourceKind.Edge => $"the {(Edge)Resource.Key switch { Edge.First => "first-child", Edge.Last => "last-child", Edge.Next => "next-sibling", _ => "previous-sibling" }} edge of {pathOf(Resource.Label)}",
        ResourceKind.AttributeName => Name is null ? $"the attribute names of {pathOf(Resource.Label)}" : $"whether {pathOf(Resource.Label)} has @{Name}",
        ResourceKind.Key => $"{NameKey.Describe(Key, Name, Values)} {Region.Describe(pathOf)}",
        ResourceKind.ListEnd => $"the end of the children of {pathOf(Resource.Label)}",
        ResourceKind.Group when Resource.Key == 0 => $"all groups of {pathOf(Resource.Label)}",
        _ => $"{(Resource.Key % 3) switch { 0 => "", 1 => "the start of ", _ => "the end of " }}group {Resource.Key / 3} of {pathOf(Resource.Label)}",
    };
}

/// <summary>An ordering claim that met another transaction's, made in that transaction's numbered step.</summary>
internal readonly record struct Conflict(Claim Claim, long Other, LockMode OtherMode, int OtherStep);

/// <summary>The claims of one operation on one document. It travels from owner to owner, and only the one that has it touches it.</summary>
internal class ClaimBatch(long transaction, int step, List<Claim> claims)
{
    public long Transaction { get; } = transaction;

    public int Step { get; } = step;

    public List<Claim> Claims { get; } = claims;

    /// <summary>The first claim that is not granted yet.</summary>
    public int Next { get; set; }

    public ref readonly Claim NextClaim => ref CollectionsMarshal.AsSpan(Claims)[Next];

    /// <summary>Where the claims end that belong to the current owner.</summary>
    public int End { get; set; }

    public List<Conflict>? Conflicts { get; set; }
}
