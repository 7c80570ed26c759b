// A document that is being compared is one run of bytes, about as long as its file:
//
//   leaf      name, value, spelling
//   element   name, length of the content, digest, attributes and children, spelling
//
// Two subtrees are the same, spelling included, exactly if their bytes are. So objects are made only for the nodes
// on the way to a difference, and for their siblings.

using System.Buffers.Binary;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

internal sealed class PackedTree
{
    public PackedTree(NameTable names, ReadOnlyMemory<byte> bytes, DocumentFormat format)
    {
        Names = names;
        Bytes = bytes;
        Format = format;
        Document = new(this, null, 0, 0);
    }

    public NameTable Names { get; }

    public ReadOnlyMemory<byte> Bytes { get; }

    public DocumentFormat Format { get; }

    public TreeNode Document { get; }

    public static PackedTree Parse(Stream input, ParseOptions options, NameTable names)
    {
        var packer = new TreePacker(names, options.Limits);
        return packer.Finish(XmlParser.Parse(input, packer, options));
    }

    public static PackedTree Of(DocumentVersion version, NameTable names, XmlLimits limits, CancellationToken cancellation)
    {
        var packer = new TreePacker(names, limits);
        var open = new Stack<byte[]>();
        void CloseDownTo(int depth)
        {
            while (open.Count > depth)
                packer.CloseElement(Spelling.AsWritten(open.Pop(), packer.HasChildren, version.Format.Style));
        }

        for (var walker = new NodeWalker(version); walker.Read();)
        {
            CloseDownTo(walker.Depth);
            if (walker.Kind != NodeKind.Element)
            {
                packer.AddLeaf(walker.Kind, walker.Name, walker.Utf8Value, walker.Spelling);
                continue;
            }

            cancellation.ThrowIfCancellationRequested();
            packer.OpenElement(walker.Name);
            open.Push(walker.Spelling.ToArray());
        }

        CloseDownTo(0);
        return packer.Finish(version.Format);
    }

    public PackedRecord RecordAt(int start) => new(Bytes.Span, start, Names);

    public byte[] ToFile(CancellationToken cancellation)
    {
        var file = new MemoryStream(Bytes.Length);
        XmlExporter.Write(Document.Read, Format, file, null, cancellation);
        return file.ToArray();
    }
}

/// <summary>One node's part of a <see cref="PackedTree"/>.</summary>
internal readonly ref struct PackedRecord
{
    /// <summary>The bytes of an element's length and digest.</summary>
    public const int ElementHeader = sizeof(int) + sizeof(ulong);

    private readonly ReadOnlySpan<byte> _header;

    public PackedRecord(ReadOnlySpan<byte> tree, int start, NameTable names)
    {
        var reader = new ByteReader(tree[start..]);
        Name = names[reader.Int()];
        if (Name.Kind.HasChildren())
        {
            _header = reader.Raw(ElementHeader);
            ContentStart = tree.Length - reader.Rest.Length;
            ContentEnd = ContentStart + reader.Raw(BinaryPrimitives.ReadInt32LittleEndian(_header)).Length;
        }
        else
        {
            Value = reader.Bytes();
        }

        Spelling = reader.Bytes();
        End = tree.Length - reader.Rest.Length;
    }

    public NodeName Name { get; }

    public ReadOnlySpan<byte> Value { get; }

    public ReadOnlySpan<byte> Spelling { get; }

    public int ContentStart { get; }

    public int ContentEnd { get; }

    public int End { get; }

    /// <summary>Stands for what the subtree says: it leaves out spelling, indentation and the order of attributes.</summary>
    public ulong Digest => _header.IsEmpty ? Digests.Of(Name.Written, Value) : BinaryPrimitives.ReadUInt64LittleEndian(_header[sizeof(int)..]);

    public static bool IsIndentation(NodeKind kind, ReadOnlySpan<byte> value) => kind == NodeKind.Text && XmlChars.IsWhiteSpace(value) && value.Contains((byte)'\n');
}
