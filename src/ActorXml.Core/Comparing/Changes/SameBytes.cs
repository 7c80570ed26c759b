using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>Compares a version's export with a file, and stops at the first difference.</summary>
internal sealed class SameBytes(INodeStream nodes, SameBytes.Comparison comparison) : INodeStream
{
    public int Depth => nodes.Depth;

    public NodeKind Kind => nodes.Kind;

    public QName Name => nodes.Name;

    public ReadOnlySpan<byte> Utf8Value => nodes.Utf8Value;

    public ReadOnlySpan<byte> Spelling => nodes.Spelling;

    public static bool Of(DocumentVersion version, byte[] file, CancellationToken cancellation)
    {
        using var comparison = new Comparison(file);
        XmlExporter.Write(() => new SameBytes(new NodeWalker(version), comparison), version.Format, comparison, null, cancellation);
        return !comparison.Differs && comparison.Position == file.Length;
    }

    public bool Read() => !comparison.Differs && nodes.Read();

    /// <summary>Takes writes by moving along the file.</summary>
    internal sealed class Comparison(byte[] file) : MemoryStream(file, 0, file.Length, writable: true, publiclyVisible: true)
    {
        public bool Differs { get; private set; }

        public override void Write(byte[] buffer, int offset, int count)
        {
            Differs = Differs || !GetBuffer().AsSpan((int)Position).StartsWith(buffer.AsSpan(offset, count));
            Position += Differs ? 0 : count;
        }
    }
}
