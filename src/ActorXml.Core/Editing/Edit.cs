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

    /// <summary>The same edit after a subtree has moved.</summary>
    public virtual Edit Relocated(Label from, Label to) => this with { Target = Target.Relocated(from, to) };
}

/// <summary>Changes the value of a leaf, and no structure.</summary>
internal abstract record ValueEdit(Label Target) : Edit(Target);

internal sealed record SetValueEdit(Label Target, string Value, byte[]? Spelling) : ValueEdit(Target)
{
    public override long Size => base.Size + Value.Length + (Spelling?.Length ?? 0);
}

/// <summary>Changes a part of a long text and of its spelling, so that the log and the history do not hold the rest again.</summary>
internal sealed record SpliceTextEdit(Label Target, Splice Utf8Value, Splice Spelling) : ValueEdit(Target)
{
    public override long Size => base.Size + Utf8Value.Inserted.Length + Spelling.Inserted.Length;
}

/// <summary>Merges other texts into a long one. <see cref="TextJoins"/> makes it a splice before it is logged.</summary>
/// <param name="Target">The text node that stays.</param>
/// <param name="Before">Its old value.</param>
/// <param name="After">Its new value.</param>
/// <param name="Read">How much of that was read from records, and is now held in memory.</param>
internal sealed record JoinTextEdit(Label Target, JoinedText Before, JoinedText After, long Read) : ValueEdit(Target)
{
    public override long Size => base.Size + Read;
}

internal sealed record RenameEdit(Label Target, QName Name) : Edit(Target);

/// <param name="Target">The top of the subtree.</param>
/// <param name="Reverts">Whether an emptied parent keeps its spelling, as when an insert is taken back.</param>
internal sealed record DeleteEdit(Label Target, bool Reverts = false) : Edit(Target);

/// <summary>One subtree, in document order. The first node is the target.</summary>
internal sealed record InsertEdit(IReadOnlyList<LabelledNode> Nodes) : Edit(Nodes[0].Label)
{
    public override long Size { get; } = SizeOf(Nodes);

    public override Edit Relocated(Label from, Label to) => from != to && from.Contains(Target) ? new InsertEdit([.. Nodes.Select(node => node with { Label = node.Label.Relocated(from, to) })]) : this;

    private static long SizeOf(IReadOnlyList<LabelledNode> nodes)
    {
        long size = 0;
        for (int i = 0; i < nodes.Count; i++)
        {
            var data = nodes[i].Data;
            size += 8L + data.Name.Local.Length + data.Name.Uri.Length + data.Value.Length + (data.Spelling?.Length ?? 0);
        }

        return size;
    }
}

/// <summary>Gives a subtree a new label, with whatever is in it by then. Cooperative steps move so, since others may edit inside meanwhile.</summary>
internal sealed record MoveEdit(Label Target, Label Destination, bool Reverts = false) : Edit(Target)
{
    public override Edit Relocated(Label from, Label to) => new MoveEdit(Target.Relocated(from, to), Destination.Relocated(from, to), Reverts);
}

/// <summary>Gives an element another spelling.</summary>
internal sealed record RespellEdit(Label Target, byte[]? Spelling) : Edit(Target);

/// <summary>Gives the document another declaration, encoding, style or DOCTYPE. It is its transaction's first edit, and that has the document to itself.</summary>
internal sealed record FormatEdit(DocumentFormat Format) : Edit(Label.Document)
{
    public override long Size => Format.Doctype.Length + Format.Files.All.Values.Sum(file => (long)file.Length);
}

internal readonly record struct LabelledNode(Label Label, NodeData Data);
