namespace ActorXml.Core.Schema;

/// <summary>Glushkov's construction: numbers each occurrence of a name in a content model, and says which may follow which.</summary>
internal sealed class ModelPositions
{
    /// <summary>Follows the positions at which the content may end.</summary>
    public const int End = -1;

    private readonly List<HashSet<int>> _after = [];

    public ModelPositions(Particle model)
    {
        var whole = Add(model);
        Link(whole.Last, [End]);
        First = whole.MayBeEmpty ? [.. whole.First, End] : whole.First;
    }

    /// <summary>The name at each position.</summary>
    public List<string> Names { get; } = [];

    public List<int> First { get; }

    public IEnumerable<int> After(int position) => _after[position];

    private Part Add(Particle particle)
    {
        var part = particle switch
        {
            NameParticle name => AddName(name.Name),
            SequenceParticle sequence => sequence.Items.Select(Add).Aggregate(new Part([], [], true), Then),
            _ => Either([.. ((ChoiceParticle)particle).Items.Select(Add)]),
        };
        if (particle.Occurs is Occurrence.ZeroOrMore or Occurrence.OneOrMore)
            Link(part.Last, part.First);
        return part with { MayBeEmpty = part.MayBeEmpty || particle.Occurs is Occurrence.Optional or Occurrence.ZeroOrMore };
    }

    private static Part Either(List<Part> parts) => new([.. parts.SelectMany(part => part.First)], [.. parts.SelectMany(part => part.Last)], parts.Exists(part => part.MayBeEmpty));

    private Part AddName(string name)
    {
        Names.Add(name);
        _after.Add([]);
        return new([Names.Count - 1], [Names.Count - 1], false);
    }

    private Part Then(Part left, Part right)
    {
        Link(left.Last, right.First);
        return new(left.MayBeEmpty ? [.. left.First, .. right.First] : left.First, right.MayBeEmpty ? [.. left.Last, .. right.Last] : right.Last, left.MayBeEmpty && right.MayBeEmpty);
    }

    private void Link(List<int> from, List<int> to) => from.ForEach(position => _after[position].UnionWith(to));

    private sealed record Part(List<int> First, List<int> Last, bool MayBeEmpty);
}
