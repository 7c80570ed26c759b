using System.Collections;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;

namespace ActorXml;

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
