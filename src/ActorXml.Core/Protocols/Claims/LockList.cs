using System.Globalization;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Protocols;

/// <summary>Says in a user's words what a protocol claims for one operation on one document.</summary>
internal sealed class LockList(DocumentReader reader)
{
    private const int MaxValuesShown = 3;

    private readonly Dictionary<Label, string> _paths = [];

    /// <summary>Writes come first. Locks of one kind share a line, and those that only announce a lock further down are left out.</summary>
    public IEnumerable<string> Lines(IClaimPlanner planner, ReadOnlySpan<Access> accesses) =>
        Plan(planner, accesses).Where(held => held.Right != Right.None).GroupBy(KindOf).OrderByDescending(alike => alike.Key.Right).SelectMany(alike => LinesOf([.. alike]));

    private static Right RightOf(LockMode mode, in Access cause) =>
        mode is TreeMode tree ? (Right)Math.Max((int)tree.OnNode, (int)tree.OnChildren) : cause.IsWrite ? Right.Write : Right.Read;

    private List<Held> Plan(IClaimPlanner planner, ReadOnlySpan<Access> accesses)
    {
        var (held, claims) = (new OrderedDictionary<Claim, Held>(), new List<Claim>());
        foreach (var access in accesses)
        {
            claims.Clear();
            planner.Plan([access], reader, claims);

            // A converted lock takes the place of the earlier one.
            foreach (var claim in claims)
                held[claim.Mode.Replaces ? claim with { Mode = DocumentModes.Open } : claim] = new(claim, RightOf(claim.Mode, access));
        }

        return [.. held.Values];
    }

    private (Right Right, object Kind) KindOf(Held held)
    {
        var (resource, mode, region) = held.Claim;
        var label = resource.Kind == ResourceKind.Key ? region.Origin : resource.Label;
        var path = reader.Find(label.IsReserved ? label.Up : label)?.Path;
        return (held.Right, (resource.Kind, resource.Key, mode, region.Axis, label.IsReserved, path));
    }

    private IEnumerable<string> LinesOf(List<Held> alike)
    {
        int shown = Math.Min(alike.Count, alike[0].Claim.Values is null ? 1 : MaxValuesShown);
        string more = alike.Count == shown ? "" : string.Create(CultureInfo.InvariantCulture, $", and {alike.Count - shown:N0} more like it");
        return alike.Take(shown).Select((held, index) => $"{(held.Right == Right.Write ? "write" : "read"),-6} {Describe(held.Claim)}{(index == shown - 1 ? more : "")}");
    }

    private string Describe(Claim claim)
    {
        var label = claim.Resource.Label;
        if (claim.Resource.Kind == ResourceKind.Edge)
            return $"what comes {(Edge)claim.Resource.Key switch { Edge.First => "first in", Edge.Last => "last in", Edge.Next => "right after", _ => "right before" }} {PathOf(label)}";
        if (claim is not { Resource.Kind: ResourceKind.Node, Mode: TreeMode mode })
            return claim.DescribeResource(PathOf);
        if (label.IsReserved)
            return reader.Find(label.Up)?.Kind == NodeKind.Element ? $"the attributes of {PathOf(label.Up)}" : $"the value of {PathOf(label.Up)}";
        if (label.IsDocument && mode.OnDeeper != Right.None)
            return "the whole document";

        string node = reader.Find(label) is null ? $"a new node in {PathOf(label.Parent)}" : PathOf(label);
        return mode switch
        {
            { OnDeeper: Right.Write } or { OnDeeper: Right.Read, OnNode: Right.Read } => $"{node} and all within it",
            { OnDeeper: not Right.None } => $"{node} itself, and read all within it",
            { OnChildren: not Right.None } => $"{node} and which children it has",
            _ => $"{node} itself",
        };
    }

    private string PathOf(Label label) => _paths.TryGetValue(label, out string? path) ? path : _paths[label] = reader.PathOf(label);

    private readonly record struct Held(Claim Claim, Right Right);
}
