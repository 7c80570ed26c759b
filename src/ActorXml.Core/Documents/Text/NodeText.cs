using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>Nodes as their document spells them, in a string.</summary>
internal static class NodeText
{
    /// <summary>A value that is shown to people ends in an ellipsis after so many characters.</summary>
    public const int MaxLength = 1 << 20;

    public static string Of(INodeStream nodes, DocumentFormat format) => Cut(Whole(new Beginning(nodes), format.WithDoctype(""), default));

    public static string Cut(string text) => text.Length <= MaxLength ? text : text[..(char.IsHighSurrogate(text[MaxLength - 1]) ? MaxLength - 1 : MaxLength)] + "…";

    public static string Whole(INodeStream nodes, DocumentFormat format, CancellationToken cancellation)
    {
        var bytes = new MemoryStream();
        var output = new TextOutput(bytes, TextEncoding.Utf8, new(), cancellation) { SpellsLike = format.Encoding };
        using var entities = new EntityRestorer(output);
        new DocumentWriter(output, format, entities).Write(nodes);
        return Encoding.UTF8.GetString(bytes.GetBuffer(), 0, (int)bytes.Length);
    }

    /// <summary>Ends once the text is sure to be cut. A character has up to three bytes, and an element has at least four characters.</summary>
    private sealed class Beginning(INodeStream nodes) : INodeStream
    {
        private long _leastLength;

        public int Depth => nodes.Depth;

        public NodeKind Kind => nodes.Kind;

        public QName Name => nodes.Name;

        public ReadOnlySpan<byte> Utf8Value => nodes.Utf8Value;

        public ReadOnlySpan<byte> Spelling => nodes.Spelling;

        public bool Read()
        {
            if (_leastLength > MaxLength || !nodes.Read())
                return false;
            _leastLength += Kind == NodeKind.Element ? 4 : Spelling.IsEmpty ? Utf8Value.Length / 3 : 0;
            return true;
        }
    }
}
