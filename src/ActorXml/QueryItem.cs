using ActorXml.Core.Query;

namespace ActorXml;

/// <summary>One item of a query's result.</summary>
public sealed class QueryItem
{
    /// <summary>The object, its place in a list, and its value or its node.</summary>
    private const int OwnBytes = 96, BytesOfNode = 96;

    private readonly string _printed;

    internal QueryItem(Item item, StoredNode? node) => (_printed, Node, Value) = (ItemText.Print(item), node, item.IsNode ? null : item.ToClrValue());

    internal QueryItem(string printed, StoredNode? node, object? value) => (_printed, Node, Value) = (printed, node, value);

    /// <summary>The item as a node of the transaction. Null for an atomic value, a constructed node, or a node of a snapshot.</summary>
    public StoredNode? Node { get; }

    /// <summary>An atomic value as the nearest .NET type, such as <see cref="decimal"/> for <c>xs:decimal</c>. Null for a node.</summary>
    public object? Value { get; }

    /// <summary>About how much memory it takes.</summary>
    internal long Footprint => OwnBytes + (Node is null ? 0 : BytesOfNode) + Footprints.OfText(_printed.Length);

    /// <summary>An element, document, comment or processing instruction as XML; anything else as its text.</summary>
    public override string ToString() => _printed;
}
