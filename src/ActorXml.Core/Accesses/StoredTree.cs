using ActorXml.Core.Documents;

namespace ActorXml.Core.Accesses;

/// <summary>Makes an editor only if a query turns out to need one.</summary>
internal interface IEditorSource
{
    INodeEditor Editor { get; }
}

/// <summary>One version of a document as one operation reads it. Without a log, as on a snapshot, nothing is noted.</summary>
internal sealed class StoredTree(DocumentVersion version, AccessLog? log = null, long order = 0, IEditorSource? editor = null)
{
    public DocumentReader Reader { get; } = new(version);

    public DocumentVersion Version => Reader.Version;

    public AccessLog? Log { get; } = log;

    public long Order { get; } = order;

    public INodeEditor? Editor => editor?.Editor;

    public StoredItem Document => new(this, Reader.Document, nameNoted: true);

    public StoredItem? Find(Label label)
    {
        if (!label.IsDocument)
            Log?.Read(AccessKind.ReadNode, label);
        return Reader.Find(label) is { } place ? new StoredItem(this, place, nameNoted: false) : null;
    }

    /// <summary>Follows one pointer, stepping over trivia. The node that it arrives at is not noted.</summary>
    public Place? Follow(Label from, Edge edge, long groups = 0)
    {
        Log?.Read(new Access(AccessKind.ReadEdge, from) { Edge = edge, Groups = groups });
        bool down = edge is Edge.First or Edge.Last, forward = edge is Edge.First or Edge.Next;
        var parent = down ? from : from.Parent;
        for (Label? sibling = down ? null : from; ;)
        {
            var place = forward ? Reader.ChildAfter(parent, sibling) : Reader.ChildBefore(parent, sibling);
            if (place is not { Kind: NodeKind.Trivia } trivia)
                return place;
            sibling = trivia.Label;
        }
    }
}
