using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>The documents that <c>doc()</c> and <c>collection()</c> can reach.</summary>
internal interface IDocumentSource
{
    Node Document(string name);

    /// <summary>In ordinal order.</summary>
    IReadOnlyList<string> Names();
}

/// <summary>What the caller gives one evaluation.</summary>
internal sealed class QueryContext
{
    /// <summary>By name, without the dollar sign. If a name comes twice, the later value holds.</summary>
    public IReadOnlyList<KeyValuePair<string, object?>> Variables { get; init; } = [];

    /// <summary>Prefix to URI. In XQuery, the empty prefix sets the default element namespace.</summary>
    public IReadOnlyDictionary<string, string>? Namespaces { get; init; }

    public IDocumentSource? Documents { get; init; }

    public DateTimeOffset Now { get; init; }

    public XmlLimits Limits { get; init; } = XmlLimits.Default;

    public QueryMemoryPool MemoryPool { get; init; } = QueryMemoryPool.OfProcess;

    /// <summary>Hears how the query finds its nodes.</summary>
    public Explanation? Explanation { get; set; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Is called as often as cancellation is looked for. It may hold the query up, or throw.</summary>
    public Action? Pace { get; init; }
}
