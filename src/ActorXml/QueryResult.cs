using System.Collections;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;

namespace ActorXml;

/// <summary>One item of a query's result.</summary>
public sealed class QueryItem
{
    private readonly string _printed;

    internal QueryItem(Item item, StoredNode? node) => (_printed, Node, Value) = (ItemText.Print(item), node, item.IsNode ? null : item.ToClrValue());

    internal QueryItem(string printed, StoredNode? node, object? value) => (_printed, Node, Value) = (printed, node, value);

    /// <summary>The item as a node of the transaction. Null for an atomic value, a constructed node, or a node of a snapshot.</summary>
    public StoredNode? Node { get; }

    /// <summary>An atomic value as the nearest .NET type, such as <see cref="decimal"/> for <c>xs:decimal</c>. Null for a node.</summary>
    public object? Value { get; }

    /// <summary>An element, document, comment or processing instruction as XML; anything else as its text.</summary>
    public override string ToString() => _printed;
}

/// <summary>The items that a query gave.</summary>
public sealed class QueryResult : IReadOnlyList<QueryItem>
{
    private readonly QueryItem[] _items;

    internal QueryResult(Sequence items, Func<Node, StoredNode?> wrap) => _items = [.. items.Items().Select(item => new QueryItem(item, item.AsNode is { } node ? wrap(node) : null))];

    internal QueryResult(QueryItem[] items) => _items = items;

    /// <inheritdoc/>
    public int Count => _items.Length;

    /// <inheritdoc/>
    public QueryItem this[int index] => _items[index];

    /// <inheritdoc/>
    public IEnumerator<QueryItem> GetEnumerator() => _items.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>One item a line, as the command line prints them.</summary>
    public override string ToString() => string.Join<QueryItem>('\n', _items);
}
