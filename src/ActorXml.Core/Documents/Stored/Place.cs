using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>A node as it was found in one version. The record is empty for an element that has none.</summary>
internal readonly record struct Place(Label Label, PathClass Path, ReadOnlyMemory<byte> Record)
{
    public NodeKind Kind => Path.Kind;

    public QName Name => Path.Name;

    public ReadOnlySpan<byte> Utf8Value => Record.IsEmpty ? [] : new NodeRecord(Record.Span).Value;

    public string Value => Encoding.UTF8.GetString(Utf8Value);

    public byte[]? Spelling => !Record.IsEmpty && new NodeRecord(Record.Span).Spelling is { IsEmpty: false } spelling ? spelling.ToArray() : null;

    public NodeData Data => new(Kind, Name, Value, Spelling);
}
