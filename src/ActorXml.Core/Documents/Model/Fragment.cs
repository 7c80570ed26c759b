using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>Content that belongs to no document: a sequence of subtrees, flat, in the order and with the depths of an <see cref="INodeStream"/>.</summary>
internal sealed class Fragment
{
    public List<(int Depth, NodeData Data)> Nodes { get; } = [];

    public static Fragment Of(NodeData leaf) => new() { Nodes = { (0, leaf) } };

    /// <summary>Appends a copy without spelling, since spelling only holds in the document that it came from.</summary>
    public Fragment Add(Node node)
    {
        for (var stream = node.Read(); stream.Read();)
        {
            if (stream.Kind != NodeKind.Trivia)
                Nodes.Add((stream.Depth, new NodeData(stream.Kind, stream.Name, Encoding.UTF8.GetString(stream.Utf8Value))));
        }

        return this;
    }
}
