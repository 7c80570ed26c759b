// A step locks the nodes that its searches find, as the paper has it. What is left is to keep other nodes from coming into a
// range that it has searched. That is decided when the other step completes, from what then enters the value index, because
// things may have been moved or renamed since that step's update was evaluated.

using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;

namespace ActorXml.Core.Protocols;

/// <summary>One step's searches for values, and the nodes that it has seen.</summary>
internal sealed class StepSearches
{
    private List<Access> _ranges = [];

    // Each node whose name it has read, with the search that found it as a key, if one did.
    private List<(Label Node, ValueSet? FoundBy)> _seen = [];

    public bool IsEmpty => _ranges.Count == 0;

    public void Add(ReadOnlySpan<Access> reads)
    {
        foreach (ref readonly var read in reads)
        {
            if (read.Kind == AccessKind.ReadValued)
                _ranges.Add(read);
            else if (read.Kind == AccessKind.ReadName)
                _seen.Add((read.Label, read.Values));
        }
    }

    public void Relocate(Label from, Label to)
    {
        _ranges = _ranges.ConvertAll(range => range with { Label = range.Label.Relocated(from, to) });
        _seen = _seen.ConvertAll(seen => (seen.Node.Relocated(from, to), seen.FoundBy));
    }

    /// <summary>A search that would find a node which it has not found before, if there is one. To have come across the node in another way is not enough.</summary>
    public Access? WithPhantom(Arrivals arrivals)
    {
        ILookup<Label, ValueSet?>? seen = null;
        foreach (var (arrival, range) in from arrival in arrivals.Writes from range in _ranges where AccessConflict.IsAffected(range, arrival) select (arrival, range))
        {
            var foundBy = (seen ??= _seen.ToLookup(read => read.Node, read => read.FoundBy))[arrivals.LabelBefore(arrival.Label)];
            if (!foundBy.Any(search => range.Values is not SearchedValues || ReferenceEquals(search, range.Values)))
                return range;
        }

        return null;
    }
}

/// <summary>The values that one step's edits bring into the value index.</summary>
internal sealed class Arrivals(List<Edit> edits) : IValueSink
{
    private readonly bool _changesOnlyValues = edits.TrueForAll(edit => edit is ValueEdit);
    private readonly MoveEdit? _move = edits.OfType<MoveEdit>().FirstOrDefault();

    public List<Access> Writes { get; } = [];

    public Label LabelBefore(Label label) => _move is null ? label : label.Relocated(_move.Destination, _move.Target);

    public void Take(in NodeValue value) => Write(
        value.Path.Kind == NodeKind.Attribute ? Facet.AttributeValue : Facet.ElementValue,
        new(value.Label),
        value.Path.Name,
        value.IsComposite ? null : new(value.Utf8.ToArray(), comesOrGoes: !_changesOnlyValues));

    public void AddRepeatedNames(DocumentVersion before, DocumentVersion after)
    {
        // No node has this label, so no step has seen it.
        foreach (string name in after.RepeatedNames == before.RepeatedNames ? [] : after.RepeatedNames.Except(before.RepeatedNames))
            Write(Facet.Repeated, Label.Document.Reserved, new(name), null);
    }

    private void Write(Facet facet, Label node, QName name, WrittenValue? value) =>
        Writes.Add(new(AccessKind.WriteValued, node) { Key = NameKey.Of(facet, name.Local, name.Uri), Values = value });
}
