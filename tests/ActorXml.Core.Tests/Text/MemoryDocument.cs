using System.Text;
using System.Xml;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Tests.Text;

/// <summary>A document as a list of nodes: the simplest sink and stream there can be.</summary>
internal sealed class MemoryDocument : INodeSink
{
    private static readonly Dictionary<string, string> NoNamespaces = [];

    private readonly Stack<int> _open = new();

    public List<(int Depth, NodeData Data)> Nodes { get; } = [];

    public DocumentFormat Format { get; private set; }

    /// <summary>The data model, a node a line, with adjacent text joined.</summary>
    public string Meaning => MeaningOf(Reader());

    public static MemoryDocument Parse(string text, XmlLimits? limits = null, IExternalFiles? files = null) => Parse(Encoding.UTF8.GetBytes(text), limits, files);

    public static MemoryDocument Parse(byte[] bytes, XmlLimits? limits = null, IExternalFiles? files = null)
    {
        var document = new MemoryDocument();
        var stored = new ByteWriter();
        XmlParser.Parse(new MemoryStream(bytes), document, new ParseOptions("in.xml", limits ?? XmlLimits.Default) { Files = files }).Write(stored);
        var reader = new ByteReader(stored.Written);
        document.Format = DocumentFormat.Read(ref reader);
        Assert.True(reader.AtEnd);
        return document;
    }

    public static KeptFiles Files(params (string Location, string Text)[] files)
    {
        var kept = new KeptFiles();
        foreach (var (location, text) in files)
            kept.Keep(location, Encoding.UTF8.GetBytes(text));
        return kept;
    }

    /// <summary>The same lines as <see cref="Meaning"/>, according to System.Xml.</summary>
    public static string MeaningOf(byte[] bytes) =>
        MeaningOf(XmlReader.Create(new MemoryStream(bytes), new XmlReaderSettings { DtdProcessing = DtdProcessing.Parse, XmlResolver = null }));

    public static string MeaningOf(XmlReader reader)
    {
        var lines = new StringBuilder();
        while (reader.Read())
        {
            if (reader.NodeType is XmlNodeType.Text or XmlNodeType.CDATA or XmlNodeType.Whitespace or XmlNodeType.SignificantWhitespace)
            {
                lines.Append(reader.Depth > 0 ? reader.Value : "");
            }
            else if (reader.NodeType is not (XmlNodeType.XmlDeclaration or XmlNodeType.DocumentType))
            {
                string end = reader.IsEmptyElement ? Line(XmlNodeType.EndElement) : "";
                lines.Append(Line(reader.NodeType));
                var attributes = new List<string>();
                while (reader.MoveToNextAttribute())
                    attributes.Add(Line(reader.NodeType));
                lines.AppendJoin("", attributes.Order(StringComparer.Ordinal)).Append(end);
            }
        }

        return lines.ToString();

        string Line(XmlNodeType type) => $"\n{type} {reader.Name} {{{reader.NamespaceURI}}} [{reader.Value}]";
    }

    public void OpenElement(QName name)
    {
        Nodes.Add((_open.Count, new NodeData(NodeKind.Element, name, "")));
        _open.Push(Nodes.Count - 1);
    }

    public void AddLeaf(NodeKind kind, QName name, ReadOnlySpan<char> value, ReadOnlySpan<byte> spelling) =>
        Nodes.Add((_open.Count, new NodeData(kind, name, value.ToString(), spelling.IsEmpty ? null : spelling.ToArray())));

    public void CloseElement(ReadOnlySpan<byte> spelling)
    {
        int at = _open.Pop();
        Nodes[at] = (Nodes[at].Depth, Nodes[at].Data with { Spelling = spelling.IsEmpty ? null : spelling.ToArray() });
    }

    public byte[] Export(ExportOptions? options = null)
    {
        var output = new MemoryStream();
        XmlExporter.Write(() => new NodeList(Nodes), Format, output, options, CancellationToken.None);
        return output.ToArray();
    }

    public string ExportText(ExportOptions? options = null) => Encoding.UTF8.GetString(Export(options));

    public XmlReader Reader() => new NodeStreamReader(new NodeList(Nodes), NoNamespaces);

    public INodeStream Subtree(int at) => new NodeList([.. Nodes[at..EndOf(at)].Select(node => (node.Depth - Nodes[at].Depth, node.Data))]);

    /// <summary>The place of the first node with this name or value.</summary>
    public int Find(string nameOrValue) => Nodes.Index().First(n => n.Item.Data.Name.Local == nameOrValue || n.Item.Data.Value == nameOrValue).Index;

    public int EndOf(int at) => Nodes.FindIndex(at + 1, node => node.Depth <= Nodes[at].Depth) is >= 0 and var end ? end : Nodes.Count;

    public void SetValue(int at, string value) =>
        Nodes[at] = (Nodes[at].Depth, Nodes[at].Data with { Value = value, Spelling = Spelling.AfterValueChange(Nodes[at].Data.Kind, Nodes[at].Data.Spelling) });

    public void Rename(int at, string local) =>
        Nodes[at] = (Nodes[at].Depth, Nodes[at].Data with { Name = Nodes[at].Data.Name with { Local = local }, Spelling = Spelling.AfterRename(Nodes[at].Data.Kind, Nodes[at].Data.Spelling) });

    public void Delete(int at)
    {
        Nodes.RemoveRange(at, EndOf(at) - at);
        MergeText();
    }

    /// <summary>Joins text that has only trivia between it. The trivia ends up after it.</summary>
    public void MergeText()
    {
        for (int left = 0; left < Nodes.Count; left++)
        {
            var (depth, text) = Nodes[left];
            for (int right = left + 1; text.Kind == NodeKind.Text && right < Nodes.Count && Nodes[right].Depth == depth; right++)
            {
                var next = Nodes[right].Data;
                if (next.Kind == NodeKind.Trivia)
                    continue;
                if (next.Kind != NodeKind.Text)
                    break;
                Nodes[left] = (depth, text = new JoinedText(new(text), new(next)).Merge());
                Nodes.RemoveAt(right--);
            }
        }
    }

    private sealed class NodeList(List<(int Depth, NodeData Data)> nodes) : INodeStream
    {
        private int _at = -1;

        public int Depth => nodes[_at].Depth;

        public NodeKind Kind => nodes[_at].Data.Kind;

        public QName Name => nodes[_at].Data.Name;

        public ReadOnlySpan<byte> Utf8Value => Encoding.UTF8.GetBytes(nodes[_at].Data.Value);

        public ReadOnlySpan<byte> Spelling => nodes[_at].Data.Spelling;

        public bool Read() => ++_at < nodes.Count;
    }
}
