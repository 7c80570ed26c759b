// Whether an element has mixed content is known only at its end, and its first child is laid out long before. So the
// document is read twice, and one bit for each element is all that the first reading keeps.

using System.Collections;
using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>
/// A document with new white space in every element that holds only markup. An element is left as it is, with all below
/// it, if it has text, a space between two children on one line, no markup inside, or <c>xml:space="preserve"</c>.
/// </summary>
internal sealed class IndentedNodes : INodeStream
{
    // Past this level, lines are not indented further, or the output would grow with the square of the depth.
    private const int MaxLevel = 100;

    private static readonly byte[] Indentation = Encoding.ASCII.GetBytes("\n" + new string(' ', 2 * MaxLevel));

    // For each element in document order, whether its children get lines of their own.
    private readonly BitArray _laidOut = new(64);
    private readonly INodeStream _nodes;
    private readonly IEnumerator<LineBreak?> _items;

    public IndentedNodes(Func<INodeStream> read, CancellationToken cancellation)
    {
        SurveyAll(read(), cancellation);
        _nodes = read();
        _items = LayOut().GetEnumerator();
    }

    public int Depth => _items.Current?.Depth ?? _nodes.Depth;

    public NodeKind Kind => _items.Current is null ? _nodes.Kind : NodeKind.Text;

    public QName Name => _items.Current is null ? _nodes.Name : QName.None;

    public ReadOnlySpan<byte> Utf8Value => _items.Current is { } line ? Indentation.AsSpan(0, 1 + (2 * Math.Min(line.Level, MaxLevel))) : _nodes.Utf8Value;

    public ReadOnlySpan<byte> Spelling => _items.Current is null ? _nodes.Spelling : default;

    public bool Read() => _items.MoveNext();

    private void SurveyAll(INodeStream nodes, CancellationToken cancellation)
    {
        var open = new List<Survey>();
        for (int elements = 0; nodes.Read();)
        {
            cancellation.ThrowIfCancellationRequested();
            if (open.Count > nodes.Depth)
                open.RemoveRange(nodes.Depth, open.Count - nodes.Depth);
            if (open.Count > 0)
                _laidOut[open[^1].Index] = open[^1].CanBeLaidOutAfter(nodes);
            if (nodes.Kind != NodeKind.Element)
                continue;
            if (elements == _laidOut.Length)
                _laidOut.Length = (int)Math.Min(int.MaxValue, 2L * elements);
            open.Add(new Survey(elements++));
        }
    }

    /// <summary>Null stands for the document's current node.</summary>
    private IEnumerable<LineBreak?> LayOut()
    {
        // The open elements that are laid out are always the outermost ones, so their number says it all.
        int levels = 0, elements = 0;
        bool started = false;
        while (_nodes.Read())
        {
            for (; levels > _nodes.Depth; levels--)
                yield return new(levels, levels - 1);

            bool ownLine = _nodes.Depth == levels && !_nodes.Kind.IsInTag();
            if (ownLine && (_nodes.Kind == NodeKind.Text || (_nodes.Kind == NodeKind.Trivia && _nodes.Spelling is not [(byte)SpellingOp.Doctype])))
                continue;
            if (ownLine && started)
                yield return new(levels, levels);
            started = true;
            yield return null;
            if (_nodes.Kind == NodeKind.Element && _laidOut[elements++] && ownLine)
                levels++;
        }

        for (; levels > 0; levels--)
            yield return new(levels, levels - 1);
        yield return new(0, 0);
    }

    /// <param name="Depth">The depth of its text node.</param>
    /// <param name="Level">How far the next line is indented.</param>
    private readonly record struct LineBreak(int Depth, int Level);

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
