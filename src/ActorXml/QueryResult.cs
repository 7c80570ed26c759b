using System.Collections;
using ActorXml.Core;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;

namespace ActorXml;

/// <summary>The items that a query gave.</summary>
public sealed class QueryResult : IReadOnlyList<QueryItem>
{
    private readonly QueryItem[] _items;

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

    /// <summary>Runs a query whose whole result is kept, and so counts towards its memory.</summary>
    internal static QueryResult Gather(CompiledQuery query, Node start, QueryContext context, Func<Node, StoredNode?> wrap)
    {
        List<QueryItem> items = [];
        var holding = default(QueryMemory.Holding);
        query.Stream(start, context, item =>
        {
            items.Add(new(item, item.AsNode is { } node ? wrap(node) : null));
            holding.Add(items[^1].Footprint);
        });
        return new([.. items]);
    }
}
