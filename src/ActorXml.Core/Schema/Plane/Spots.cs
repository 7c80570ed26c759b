using System.Runtime.InteropServices;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>Where a path may have got to in the plane.</summary>
/// <param name="Node">The plane's node.</param>
/// <param name="Inner">If set, the spot is a node of this shape somewhere inside the folded node.</param>
/// <param name="IsLoose">
/// The spot is the node's children that have no place in the plane: text, comments and processing instructions, and in an
/// open plane the names that have not occurred yet.
/// </param>
internal readonly record struct Spot(PlaneNode Node, Shape? Inner = null, bool IsLoose = false)
{
    public Shape Shape => Inner ?? Node.Shape;

    /// <summary>Whether it is the plane's node itself.</summary>
    public bool IsExact => Inner is null && !IsLoose;

    public bool HasChildren => !IsLoose && Shape.Kind.HasChildren();
}

/// <summary>A predicate that has picked the owner's elements by the value of a node that each has at most once.</summary>
/// <param name="Owner">The elements that the predicate filters.</param>
/// <param name="Field">The node that it compares.</param>
/// <param name="Slot">Which of the operation's values it compares with.</param>
internal sealed record Key(PlaneNode Owner, PlaneNode Field, int Slot);

/// <summary>Spots, each with the keys that hold for every way of reaching it. A key's owner is the spot or one of its ancestors.</summary>
internal sealed class Spots : Dictionary<Spot, Key[]>
{
    public static Spots Of(Spot spot, Key[] keys) => new() { [spot] = keys };

    public void Reach(Spot spot, Key[] keys)
    {
        ref var known = ref CollectionsMarshal.GetValueRefOrAddDefault(this, spot, out bool exists);
        if (!exists)
            known = keys;
        else if (known != keys && known!.Length > 0)
            known = [.. known.Intersect(keys)];
    }

    public Spots Include(Spots others)
    {
        foreach (var (spot, keys) in others)
            Reach(spot, keys);
        return this;
    }
}
