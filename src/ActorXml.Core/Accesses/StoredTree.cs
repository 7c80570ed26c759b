using System.Diagnostics.CodeAnalysis;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Schema;

namespace ActorXml.Core.Accesses;

/// <summary>Makes an editor only if a query turns out to need one.</summary>
internal interface IEditorSource
{
    INodeEditor Editor { get; }
}

/// <summary>One version of a document as one operation reads it. Without a log, as on a snapshot, nothing is noted.</summary>
internal sealed class StoredTree(DocumentVersion version, AccessLog? log = null, long order = 0, IEditorSource? editor = null)
{
    [Experimental(Unnoted.Read)]
    public DocumentReader Reader { get; } = new(version);

    [Experimental(Unnoted.Read)]
    public DocumentVersion Version => Reader.Version;

    /// <summary>It changes only under the exclusive lock on the document's name, which an open document keeps out. So does the schema.</summary>
    public DocumentFormat Format => Version.Format;

    public SchemaBinding? Schema => Version.Schema;

    public AccessLog? Log { get; } = log;

    public Thresholds Thresholds => Log?.Thresholds ?? Thresholds.Default;

    public long Order { get; } = order;

    public INodeEditor? Editor => editor?.Editor;

    public StoredItem Document => new(this, Reader.Document, nameNoted: true);

    public StoredItem? Find(Label label)
    {
        var place = Reader.Find(label);
        if (!label.IsDocument)
            Log?.Read(AccessKind.ReadNode, label, place?.Path);
        return place is { } found ? new StoredItem(this, found, nameNoted: false) : null;
    }

    /// <summary>Reads the whole document.</summary>
    public DocumentVersion ReadAll()
    {
        Log?.Read(AccessKind.ReadSubtree, Label.Document);
        return Version.WithTextsWritten(Label.Document);
    }

    /// <summary>The same tree, for someone who takes the values at and below a node straight from their records.</summary>
    public StoredTree WithTextsWritten(Label top) => Version.WithTextsWritten(top) is var written && ReferenceEquals(written, Version) ? this : new(written, Log, Order, editor);

    /// <summary>Follows one pointer, stepping over trivia. The pointer vouches that the node is there, and of what kind it is.</summary>
    /// <param name="from">The pointer's node.</param>
    /// <param name="edge">The pointer.</param>
    /// <param name="groups">See <see cref="Access.Groups"/>.</param>
    /// <param name="list">The class of the child list's parent, if known.</param>
    public StoredItem? Follow(Label from, Edge edge, long groups = 0, PathClass? list = null)
    {
        bool forward = edge is Edge.First or Edge.Next;
        var (parent, start) = edge is Edge.First or Edge.Last ? (from, (Label?)null) : (from.Parent, from);
        var place = forward ? Reader.ChildAfter(parent, start) : Reader.ChildBefore(parent, start);
        while (place is { Kind: NodeKind.Trivia } trivia)
            place = forward ? Reader.ChildAfter(parent, trivia.Label) : Reader.ChildBefore(parent, trivia.Label);

        // The end comes first, so that a reader who waits there holds no edge that the appender may yet need.
        var (left, right) = forward ? (start, place?.Label) : (place?.Label, start);
        if (IsWhereAppendsGo(parent, left, right))
        {
            Log?.Read(AccessKind.ReadEnd, parent, list);

            // Nobody else knows this transaction's appends, so an insert just before them writes the parent's last pointer instead.
            if (edge == Edge.Previous)
                Log?.Read(new Access(AccessKind.ReadEdge, parent) { Edge = Edge.Last, Path = list });
        }

        Log?.Read(new Access(AccessKind.ReadEdge, from) { Edge = edge, Groups = groups, Path = list });
        return place is { } reached ? new(this, reached, nameNoted: false) : null;
    }

    /// <summary>The two nodes of the data model between which a label stands, leaving out a node that has it. It reads the pointer from the left one.</summary>
    public (Label? Left, Label? Right) ReadGapAt(Label label)
    {
        var left = Reader.ChildBefore(label.Parent, label);
        while (left is { Kind: NodeKind.Trivia } trivia)
            left = Reader.ChildBefore(label.Parent, trivia.Label);
        var right = left is { } node ? Follow(node.Label, Edge.Next) : Follow(label.Parent, Edge.First);
        return (left?.Label, (right?.Label == label ? Follow(label, Edge.Next) : right)?.Label);
    }

    /// <summary>The stored nodes just before a label, at it and just after it, trivia included. Whoever changes those writes the gap, which this reads.</summary>
    public IEnumerable<(Label Label, NodeKind Kind)> Around(Label label)
    {
        ReadGapAt(label);
        Place?[] places = [Reader.ChildBefore(label.Parent, label), Reader.Find(label), Reader.ChildAfter(label.Parent, label)];
        return places.OfType<Place>().Select(place => (place.Label, place.Kind));
    }

    /// <summary>What another transaction appends and commits will stand after the stored children, and before this one's own appends.</summary>
    private static bool IsWhereAppendsGo(Label parent, Label? left, Label? right) =>
        !PendingLabel.IsAppended(parent, left) && (right is null || PendingLabel.IsAppended(parent, right));
}
