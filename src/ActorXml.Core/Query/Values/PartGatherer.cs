namespace ActorXml.Core.Query;

/// <summary>Puts the parts of a value together again, until there are as many items as are wanted.</summary>
internal sealed class PartGatherer(int wanted)
{
    private SequenceBuilder _items;

    public bool Add(Sequence part)
    {
        _items.Add(part);
        return _items.Count < wanted;
    }

    public Sequence ToSequence(NodeOrder order) => _items.ToSequence(order);
}
