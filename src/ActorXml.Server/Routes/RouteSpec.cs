namespace ActorXml.Server.Routes;

/// <summary>One route: what is mapped, and what the OpenAPI description says of it.</summary>
internal sealed record RouteSpec(string Id, string Method, string Path, string Summary, Func<Exchange, Task> Handle)
{
    public const string TransactionPrefix = "/transactions/{id}", TransactionSuffix = "InTransaction";

    public Parameter[] Parameters { get; init; } = [];

    /// <summary>The media types that the request's body may have.</summary>
    public string[] Takes { get; init; } = [];

    /// <summary>The media types that the answer's body may have.</summary>
    public string[] Gives { get; init; } = [];

    /// <summary>A successful answer has the first, unless the handler sets another.</summary>
    public int[] Statuses { get; init; } = [Status200OK];

    /// <summary>The header that a successful answer carries, if any.</summary>
    public string? Header { get; init; }

    public bool NeedsToken { get; init; } = true;

    public bool IsInTransaction => Path.StartsWith(TransactionPrefix, StringComparison.Ordinal);
}
