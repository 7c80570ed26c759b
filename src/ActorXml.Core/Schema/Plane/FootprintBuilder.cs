using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>Turns spots into targets, with the conditions that they bring along.</summary>
internal sealed class FootprintBuilder
{
    private readonly HashSet<Target> _targets = [], _conditions = [];

    public Target[] Targets => InPreorder(_targets);

    public Target[] Conditions => InPreorder(_conditions);

    public void AddConditions(Spots spots, Use use, Key? probe = null)
    {
        foreach (var (spot, keys) in spots)
            _conditions.Add(Place(spot, use, keys) with { Probe = probe });
    }

    public void AddTargets(Spots spots, Use use)
    {
        foreach (var (spot, keys) in spots)
        {
            if (!spot.IsExact || use < Use.Insert || spot.Node.Parent is not { } parent)
            {
                _targets.Add(Place(spot, use, keys));
                continue;
            }

            // A new node has no key yet. Whether it may come or go, and where it stands, depends on the others of its group.
            var (role, outer) = (spot.Node.Role, PlaneWalker.KeysAt(parent, keys));
            _targets.Add(new(spot.Node, use, IsLoose: false, use == Use.Insert ? outer : keys));
            if (role.Group != ShapeChild.NoGroup && (use == Use.Insert || !role.IsRemovable))
                Count(parent.Children.Where(sibling => sibling.Role.Group == role.Group), outer);
        }
    }

    private static Target[] InPreorder(HashSet<Target> targets) => [.. targets.OrderBy(target => target.Pre)];

    private Target Place(Spot spot, Use use, Key[] keys)
    {
        if (spot.IsExact)
            return new(spot.Node, use, IsLoose: false, keys);

        // Where one text ends and the next begins depends on the elements between them.
        if (spot.IsLoose)
            Count(spot.Node.Children.Where(child => child.Shape.Kind == NodeKind.Element), keys);
        return new(spot.Node, use <= Use.Read ? Use.Read : Use.Replace, spot.IsLoose && !spot.Node.IsFolded, keys);
    }

    private void Count(IEnumerable<PlaneNode> nodes, Key[] keys) => _conditions.UnionWith(nodes.Select(node => new Target(node, Use.Count, IsLoose: false, keys)));
}
