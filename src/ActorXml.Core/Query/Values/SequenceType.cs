using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>A type such as <c>xs:decimal?</c>. With neither an atomic type nor a node test, it takes any item.</summary>
internal sealed record SequenceType(string Text, AtomicType? Atomic, NodeTest? Node, Occurrence Occurrence)
{
    public bool Matches(in Sequence value) => Mismatch(value) is null;

    public Sequence Check(in Sequence value, string what, string code = ErrorCodes.Type) =>
        Mismatch(value) is { } found ? throw new QueryException(code, $"{what} must be {Text}, but is {found}.") : value;

    /// <summary>The conversion of a function's arguments and result: nodes are atomized, untyped text is cast, and numbers are promoted.</summary>
    public Sequence Convert(in Sequence value, string what) =>
        Check(Atomic is null ? value : value.Count == 1 ? Convert(value.First) : Sequence.Of(value.Items().Select(Convert)), what);

    private Item Convert(Item item)
    {
        item = item.Atomized();
        bool converts = item.Type == ItemType.Untyped || (item.Type, Atomic!.Type) == (ItemType.AnyUri, ItemType.String)
            || (item.IsNumeric && Atomic.Type is ItemType.Float or ItemType.Double && item.Type < Atomic.Type);
        return converts ? Casts.To(Atomic!, item) : item;
    }

    private string? Mismatch(in Sequence value)
    {
        bool countFits = value.Count switch
        {
            0 => Occurrence is not (Occurrence.One or Occurrence.AtLeastOne),
            1 => Occurrence != Occurrence.None,
            _ => Occurrence is Occurrence.Any or Occurrence.AtLeastOne,
        };
        if (!countFits)
            return value.Count > 1 ? $"{value.Count} items" : value.First.TypeName;

        for (int i = 0; i < value.Count && (Atomic is not null || Node is not null); i++)
        {
            var item = value[i];
            if (!(Atomic?.Matches(item) ?? (item.AsNode is { } node && Node!.Matches(node.Kind, Node.Local is null && Node.Uri is null ? QName.None : node.Name))))
                return item.IsNode && Atomic is null ? "another node" : item.TypeName;
        }

        return null;
    }
}
