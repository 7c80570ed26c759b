using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>
/// A logical change: it names labels and names, never pages or path classes. So edits that do not conflict give the same
/// document in either order, and one list serves as write set, private view and redo log.
/// </summary>
internal abstract record Edit(Label Target)
{
    /// <summary>Roughly the bytes that it takes in the log.</summary>
    public virtual long Size => 4 + Target.Length;
}

internal sealed record SetValueEdit(Label Target, string Value, byte[]? Spelling) : Edit(Target)
{
    public override long Size => base.Size + Value.Length + (Spelling?.Length ?? 0);
}

internal sealed record RenameEdit(Label Target, QName Name) : Edit(Target);

internal sealed record DeleteEdit(Label Target) : Edit(Target);

/// <summary>One subtree, in document order. The first node is the target.</summary>
internal sealed record InsertEdit(IReadOnlyList<LabelledNode> Nodes) : Edit(Nodes[0].Label)
{
    public override long Size { get; } = Nodes.Sum(node => 8L + node.Data.Name.Local.Length + node.Data.Name.Uri.Length + node.Data.Value.Length + (node.Data.Spelling?.Length ?? 0));
}

internal readonly record struct LabelledNode(Label Label, NodeData Data);
