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
    private HashSet<Label> _seen = [];

    public bool IsEmpty => _ranges.Count == 0;

    public void Add(ReadOnlySpan<Access> reads)
    {
        foreach (ref readonly var read in reads)
        {
            if (read.Kind == AccessKind.ReadValued)
                _ranges.Add(read);
            else if (read.Kind == AccessKind.ReadName)
                _seen.Add(read.Label);
        }
    }

    public void Relocate(Label from, Label to)
    {
        _ranges = _ranges.ConvertAll(range => range with { Label = range.Label.Relocated(from, to) });
        _seen = [.. _seen.Select(label => label.Relocated(from, to))];
    }

    /// <summary>A search that would find a node which it has not seen, if there is one.</summary>
    public Access? WithPhantom(Arrivals arrivals)
    {
        foreach (var arrival in arrivals.Writes.Where(arrival => !_seen.Contains(arrivals.LabelBefore(arrival.Label))))
        {
            if (_ranges.FindIndex(range => AccessConflict.IsAffected(range, arrival)) is >= 0 and var index)
                return _ranges[index];
        }

        return null;
    }
}

/// <summary>The values that one step's edits bring into the value index.</summary>
internal sealed class Arrivals(List<Edit> edits) : IValueSink
{
    private readonly bool _changesOnlyValues = edits.TrueForAll(edit => edit is SetValueEdit);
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
