using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>Content that belongs to no document: a sequence of subtrees, flat, in the order and with the depths of an <see cref="INodeStream"/>.</summary>
internal sealed class Fragment
{
    /// <summary>What a node takes without its value, with its place in the list and its part of the edit that it will be in.</summary>
    private const int BytesPerNode = 256;

    public List<(int Depth, NodeData Data)> Nodes { get; } = [];

    /// <summary>What a query has paid for the nodes that it added.</summary>
    public long Footprint { get; private set; }

    public static Fragment Of(NodeData leaf) => new() { Nodes = { (0, leaf) } };

    /// <summary>Appends a node that the running query pays for.</summary>
    public void Add(int depth, NodeData data)
    {
        long bytes = BytesPerNode + ((long)data.Value.Length * sizeof(char));
        QueryMemory.Current?.Charge(bytes);
        Footprint += bytes;
        Nodes.Add((depth, data));
    }

    /// <summary>Appends a copy without spelling, since spelling only holds in the document that it came from.</summary>
    public Fragment Add(Node node)
    {
        for (var stream = node.Read(); stream.Read();)
        {
            if (stream.Kind != NodeKind.Trivia)
                Add(stream.Depth, new NodeData(stream.Kind, stream.Name, Encoding.UTF8.GetString(stream.Utf8Value)));
        }

        return this;
    }
}
