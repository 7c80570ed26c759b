using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>
/// Helmer's DTD groups: the parts of a top-level sequence that share no name, such as A*, (B | C)+ and D?. In a valid
/// document each part's elements stand together, and whether they are valid does not depend on the other parts.
/// </summary>
internal sealed class ChildGroups
{
    public const int None = -1;

    /// <summary>A set of groups is the bits of a number, so the parts past this many form one group.</summary>
    private const int MaxGroups = 63;

    // By local name, as that is what an access tells of a name. Two names with one hash count as one name.
    private readonly Dictionary<int, int> _groups = [];

    private ChildGroups(int count) => Last = count - 1;

    public int Last { get; }

    public static ChildGroups? Of(DtdElement element)
    {
        if (element.Model is null || PartsOf(element.Model).ToList() is not { Count: > 1 } parts)
            return null;
        var groups = new ChildGroups(Math.Min(parts.Count, MaxGroups));
        foreach (var (index, part) in parts.Index())
        {
            int group = Math.Min(index, groups.Last);
            foreach (int key in NamesIn(part).Select(name => NameKey.LocalPartOf(DtdGrammar.LocalPart(name))))
            {
                if (!groups._groups.TryAdd(key, group) && groups._groups[key] != group)
                    return null;
            }
        }

        return groups;
    }

    /// <summary>The set that holds one group, or for <see cref="None"/> the 0 that stands for no restriction.</summary>
    public static long MaskOf(int group) => group == None ? 0 : 1L << group;

    public int GroupOf(QName child) => GroupOf(NameKey.LocalPartOf(child.Local));

    public int GroupOf(int localKey) => _groups.GetValueOrDefault(localKey, None);

    /// <summary>The groups of these names, given by their keys. 0 if one of them is in none.</summary>
    public long MaskOf(IEnumerable<long> names)
    {
        long[] masks = [.. names.Select(name => MaskOf(GroupOf(NameKey.LocalPartOf(name))))];
        return masks.Contains(0) ? 0 : masks.Aggregate(0L, (all, mask) => all | mask);
    }

    private static IEnumerable<Particle> PartsOf(Particle model) => model is SequenceParticle { Occurs: Occurrence.Once } sequence ? sequence.Items.SelectMany(PartsOf) : [model];

    private static IEnumerable<string> NamesIn(Particle part) => part switch
    {
        NameParticle name => [name.Name],
        SequenceParticle sequence => sequence.Items.SelectMany(NamesIn),
        _ => ((ChoiceParticle)part).Items.SelectMany(NamesIn),
    };
}
