// Whether an element has mixed content is known only at its end, and its first child is laid out long before. So the
// document is read whole, into a compact spool, before the first node is handed on.

using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>
/// A document with new white space in every element that holds only markup. An element is left as it is, with all below
/// it, if it has text, a space between two children on one line, no markup inside, or <c>xml:space="preserve"</c>.
/// </summary>
internal sealed class IndentedNodes : INodeStream
{
    private const int ChunkSize = 64 * 1024;

    // Past this level, lines are not indented further, or the output would grow with the square of the depth.
    private const int MaxLevel = 100;

    private static readonly byte[] Indentation = Encoding.ASCII.GetBytes("\n" + new string(' ', 2 * MaxLevel));

    private readonly Queue<byte[]> _chunks = new();
    private readonly List<QName> _names = [];

    // For each element in document order, whether its children get lines of their own.
    private readonly List<bool> _laidOut = [];
    private readonly IEnumerator<Item> _items;

    public IndentedNodes(INodeStream nodes, CancellationToken cancellation)
    {
        Spool(nodes, cancellation);
        _items = LayOut().GetEnumerator();
    }

    public int Depth => _items.Current.Depth;

    public NodeKind Kind => _items.Current.Kind;

    public QName Name => _items.Current.Name;

    public ReadOnlySpan<byte> Utf8Value => _items.Current.Value.Span;

    public ReadOnlySpan<byte> Spelling => _items.Current.Spelling.Span;

    public bool Read() => _items.MoveNext();

    private static Item LineBreak(int depth, int level) =>
        new(depth, NodeKind.Text, QName.None, Indentation.AsMemory(0, 1 + 2 * Math.Min(level, MaxLevel)), default);

    private void Spool(INodeStream nodes, CancellationToken cancellation)
    {
        var chunk = new ByteWriter(ChunkSize);
        var numbers = new Dictionary<QName, int>();
        var open = new List<Survey>();
        while (nodes.Read())
        {
            if (open.Count > nodes.Depth)
                open.RemoveRange(nodes.Depth, open.Count - nodes.Depth);
            if (open.Count > 0)
                _laidOut[open[^1].Index] = open[^1].CanBeLaidOutAfter(nodes);
            if (nodes.Kind == NodeKind.Element)
            {
                open.Add(new Survey(_laidOut.Count));
                _laidOut.Add(false);
            }

            if (numbers.TryAdd(nodes.Name, _names.Count))
                _names.Add(nodes.Name);
            chunk.Number(nodes.Depth);
            chunk.Byte((byte)nodes.Kind);
            chunk.Number(numbers[nodes.Name]);
            chunk.Bytes(nodes.Utf8Value);
            chunk.Bytes(nodes.Spelling);
            if (chunk.Length >= ChunkSize)
            {
                cancellation.ThrowIfCancellationRequested();
                _chunks.Enqueue(chunk.ToArray());
                chunk.Length = 0;
            }
        }

        _chunks.Enqueue(chunk.ToArray());
    }

    private IEnumerable<Item> Replay()
    {
        while (_chunks.TryDequeue(out byte[]? chunk))
        {
            for (int at = 0; at < chunk.Length;)
                yield return ReadItem(chunk, ref at);
        }
    }

    private Item ReadItem(byte[] chunk, ref int at)
    {
        var reader = new ByteReader(chunk.AsSpan(at));
        var item = new Item(reader.Int(), (NodeKind)reader.Byte(), _names[reader.Int()], Slice(ref reader), Slice(ref reader));
        at = chunk.Length - reader.Rest.Length;
        return item;

        ReadOnlyMemory<byte> Slice(ref ByteReader reader)
        {
            int length = reader.Bytes().Length;
            return chunk.AsMemory(chunk.Length - reader.Rest.Length - length, length);
        }
    }

    private IEnumerable<Item> LayOut()
    {
        // The open elements that are laid out are always the outermost ones, so their number says it all.
        int levels = 0, elements = 0;
        bool started = false;
        foreach (var item in Replay())
        {
            for (; levels > item.Depth; levels--)
                yield return LineBreak(levels, levels - 1);

            bool ownLine = item.Depth == levels && !item.Kind.IsInTag();
            if (ownLine && (item.Kind == NodeKind.Text || (item.Kind == NodeKind.Trivia && item.Spelling.Span is not [(byte)SpellingOp.Doctype])))
                continue;
            if (ownLine && started)
                yield return LineBreak(levels, levels);
            started = true;
            yield return item;
            if (item.Kind == NodeKind.Element && _laidOut[elements++] && ownLine)
                levels++;
        }

        for (; levels > 0; levels--)
            yield return LineBreak(levels, levels - 1);
        yield return LineBreak(0, 0);
    }

    private readonly record struct Item(int Depth, NodeKind Kind, QName Name, ReadOnlyMemory<byte> Value, ReadOnlyMemory<byte> Spelling);

    /// <summary>What the attributes and children of one element have shown so far.</summary>
    private sealed class Survey(int index)
    {
        private bool _hasMarkup;
        private bool _spaceAfterMarkup;
        private bool _mustStay;

        public int Index => index;

        public bool CanBeLaidOutAfter(INodeStream node)
        {
            if (node.Kind == NodeKind.Attribute)
            {
                _mustStay |= node.Name is { Local: "space", Uri: QName.XmlUri } && node.Utf8Value.SequenceEqual("preserve"u8);
            }
            else if (node.Kind == NodeKind.Text)
            {
                _mustStay |= !XmlChars.IsWhiteSpace(node.Utf8Value) || Documents.Spelling.Has(node.Spelling, SpellingOp.OpenCData);
                _spaceAfterMarkup = _hasMarkup && !node.Utf8Value.Contains((byte)'\n');
            }
            else if (node.Kind is not (NodeKind.Namespace or NodeKind.Trivia))
            {
                _mustStay |= _spaceAfterMarkup;
                _hasMarkup = true;
            }

            return _hasMarkup && !_mustStay;
        }
    }
}
