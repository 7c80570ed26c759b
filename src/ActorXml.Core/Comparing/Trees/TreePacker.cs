using System.Buffers.Binary;
using System.Runtime.InteropServices;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>Builds a <see cref="PackedTree"/> from nodes in document order.</summary>
internal sealed class TreePacker : INodeSink
{
    /// <summary>A merge holds four trees and the file that it writes, and a buffer that grows is there twice.</summary>
    private const int ShareOfMemory = 8;

    private readonly NameTable _names;
    private readonly XmlLimits _limits;
    private readonly ByteWriter _bytes = new(4096), _utf8 = new();
    private readonly Stack<OpenNode> _ancestors = new();

    // A parser or a walker hands over the same few objects again and again, and their strings are dear to hash.
    private readonly Dictionary<QName, NodeName?[]> _seen = new(ReferenceEqualityComparer.Instance);
    private OpenNode _open;

    public TreePacker(NameTable names, XmlLimits limits)
    {
        _names = names;
        _limits = limits;
        Open(NameOf(NodeKind.Document, QName.None));
    }

    /// <summary>Whether the innermost open element has a child so far.</summary>
    public bool HasChildren => _open.HasChildren;

    public static void RequireComparable(long bytes, XmlLimits limits)
    {
        long most = Math.Min(limits.MaxTransactionMemory / ShareOfMemory, Array.MaxLength / 2);
        if (bytes > most)
        {
            throw new ActorXmlException(
                $"The document is too large to compare. That is done in memory, so it may have about {most} bytes at most, an eighth of the limit {nameof(XmlLimits.MaxTransactionMemory)}. " +
                "Raise the limit, or replace the document by an import, which keeps its history.");
        }
    }

    public void OpenElement(QName name) => Open(NameOf(NodeKind.Element, name));

    public void AddLeaf(NodeKind kind, QName name, ReadOnlySpan<char> value, ReadOnlySpan<byte> spelling)
    {
        _utf8.Length = 0;
        _utf8.RawText(value);
        AddLeaf(kind, name, _utf8.Written, spelling);
    }

    public void AddLeaf(NodeKind kind, QName name, ReadOnlySpan<byte> value, ReadOnlySpan<byte> spelling)
    {
        RequireRoom(value.Length);
        var known = NameOf(kind, name);
        _bytes.Number(known.Id);
        _bytes.Bytes(value);
        _bytes.Bytes(spelling);
        _open.HasChildren |= !kind.IsInTag();
        if (kind != NodeKind.Trivia && !PackedRecord.IsIndentation(kind, value))
            AddToDigest(kind, Digests.Of(known.Written, value));
    }

    /// <summary>Adds a subtree of a tree with the same names.</summary>
    public void Copy(TreeNode node)
    {
        if (node.Kind != NodeKind.Element)
        {
            AddLeaf(node.Kind, node.Name, node.Utf8Value, node.Spelling);
            return;
        }

        RequireRoom(node.Size);
        _bytes.Raw(node.Bytes);
        _open.HasChildren = true;
        AddToDigest(node.Kind, node.Digest);
    }

    public void CloseElement(ReadOnlySpan<byte> spelling)
    {
        ulong digest = Digests.Of(_open.Children, _open.Attributes);
        var header = MemoryMarshal.AsMemory(_bytes.Memory).Span[_open.Header..];
        BinaryPrimitives.WriteInt32LittleEndian(header, header.Length - PackedRecord.ElementHeader);
        BinaryPrimitives.WriteUInt64LittleEndian(header[sizeof(int)..], digest);
        _bytes.Bytes(spelling);
        _open = _ancestors.Pop();
        _open.HasChildren = true;
        AddToDigest(NodeKind.Element, digest);
    }

    public PackedTree Finish(DocumentFormat format)
    {
        CloseElement([]);
        return new(_names, _bytes.Memory, format);
    }

    private void Open(NodeName name)
    {
        RequireRoom(PackedRecord.ElementHeader);
        _bytes.Number(name.Id);
        _ancestors.Push(_open);
        _open = new() { Header = _bytes.Length, Children = name.Written };
        _bytes.Extend(PackedRecord.ElementHeader);
    }

    private void AddToDigest(NodeKind kind, ulong digest)
    {
        if (kind.IsInTag())
            _open.Attributes += digest;
        else
            _open.Children = Digests.Of(_open.Children, digest);
    }

    private NodeName NameOf(NodeKind kind, QName name)
    {
        var byKind = CollectionsMarshal.GetValueRefOrAddDefault(_seen, name, out _) ??= new NodeName?[(int)NodeKind.Trivia + 1];
        return byKind[(int)kind] ??= _names.Of(kind, name);
    }

    private void RequireRoom(int bytes) => RequireComparable((long)_bytes.Length + bytes, _limits);

    private struct OpenNode
    {
        public int Header;
        public ulong Children, Attributes;
        public bool HasChildren;
    }
}
