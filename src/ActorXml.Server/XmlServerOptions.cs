using System.Text;

namespace ActorXml.Server;

/// <summary>Who may use the routes, and within which limits.</summary>
public sealed record XmlServerOptions
{
    /// <summary>The bearer token that requests must carry. Without one, only callers on this machine are served.</summary>
    public string? Token { get; init; }

    /// <summary>Serves callers on other machines without a token, because the app authorizes them itself.</summary>
    public bool AppAuthorizes { get; init; }

    /// <summary>Names that the Host header may have when there is no token, besides <c>localhost</c> and loopback addresses.</summary>
    public IReadOnlyList<string> AllowedHosts { get; init; } = [];

    /// <summary>Origins, such as <c>https://app.example</c>, whose pages may send requests. Those of all other pages are refused.</summary>
    public IReadOnlyList<string> AllowedOrigins { get; init; } = [];

    /// <summary>The bytes of a document's body. A larger one gets 413.</summary>
    public long MaxDocumentBytes { get; init; } = 1024 * 1024 * 1024;

    /// <summary>The bytes of a query, a statement or a patch, which are held in memory. A larger one gets 413.</summary>
    public int MaxTextBytes { get; init; } = 16 * 1024 * 1024;

    /// <summary>How many transactions may be open through <c>POST /transactions</c>. One more gets 429.</summary>
    public int MaxTransactions { get; init; } = 1000;

    /// <summary>How many requests may be at work that have computed for long, such as large queries, updates, imports and exports. The default is the number of processors.</summary>
    public int MaxHeavyRequests { get; init; } = Environment.ProcessorCount;

    /// <summary>How many more of those may wait for their turn. One more gets 429.</summary>
    public int MaxQueuedRequests { get; init; } = 64;

    /// <summary>How long an open transaction may go without a request before it is rolled back. The store's own idle timeout applies as well.</summary>
    public TimeSpan IdleTimeout { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>Leaves out the token, so that it reaches no log.</summary>
    public override string ToString()
    {
        var text = new StringBuilder($"{nameof(XmlServerOptions)} {{ ");
        (this with { Token = Token is null ? null : "***" }).PrintMembers(text);
        return text.Append(" }").ToString();
    }

    internal void Check()
    {
        Require(Token is null || (Token.Length > 0 && Token.All(letter => letter is > ' ' and <= '~')), nameof(Token), "visible ASCII characters, and at least one");
        Require(MaxDocumentBytes > 0, nameof(MaxDocumentBytes), "positive");
        Require(MaxTextBytes > 0, nameof(MaxTextBytes), "positive");
        Require(MaxTransactions > 0, nameof(MaxTransactions), "positive");
        Require(MaxHeavyRequests > 0, nameof(MaxHeavyRequests), "positive");
        Require(MaxQueuedRequests >= 0, nameof(MaxQueuedRequests), "zero or more");
        Require(IdleTimeout.TotalMilliseconds is >= 1 and <= int.MaxValue, nameof(IdleTimeout), "between 1 ms and 24 days");
    }

    private static void Require(bool holds, string option, string expected)
    {
        if (!holds)
            throw new ActorXmlException($"The server's option {option} must be {expected}.");
    }
}
