using System.Runtime.InteropServices;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Transactions;

/// <summary>A document as one transaction's nodes know it, wherever its pages are: its name, and the moves by which nodes are compared.</summary>
internal class OpenedDocument(string name, long order)
{
    private Dictionary<Label, Label>? _moves;
    private List<(Label From, Label To)>? _relocations;

    public string Name { get; } = name;

    /// <summary>Orders this document's nodes against other documents' in a query.</summary>
    public long Order { get; } = order;

    /// <summary>From old label to new, in the order in which they were noted. Null before the first.</summary>
    public IReadOnlyDictionary<Label, Label>? Moves => _moves;

    /// <summary>Hears of each move.</summary>
    public Action? Moved { get; set; }

    /// <summary>The label that a node has now. Labels are never reused within a transaction, so one table serves for all moves.</summary>
    public Label Follow(Label label)
    {
        foreach (var (from, to) in CollectionsMarshal.AsSpan(_relocations))
            label = label.Relocated(from, to);
        while (_moves is not null && _moves.TryGetValue(label, out var moved))
            label = moved;
        return label;
    }

    public void NoteMove(Label from, Label to)
    {
        (_moves ??= [])[from] = to;
        Moved?.Invoke();
    }

    /// <summary>Notes that a whole subtree has a new label.</summary>
    public void NoteRelocation(Label from, Label to) => (_relocations ??= []).Add((from, to));
}
