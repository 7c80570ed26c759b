using System.Text.Json;
using ActorXml.Server.Routes;
using Microsoft.AspNetCore.Http.Features;

namespace ActorXml.Server;

/// <summary>One request and its response, in the store's terms.</summary>
internal sealed class Exchange(ServedStore served, RouteSpec route, HttpContext context)
{
    public static JsonSerializerOptions Json => ChangeEvent.Json;

    public ServedStore Served => served;

    public XmlStore Store => served.Store;

    public HttpRequest Request => context.Request;

    public HttpResponse Response => context.Response;

    /// <summary>Cancelled when the caller hangs up.</summary>
    public CancellationToken Aborted => context.RequestAborted;

    public Preconditions Preconditions => field ??= new(Request);

    /// <summary>Null unless the route is under a transaction's prefix.</summary>
    public string? TransactionId => route.IsInTransaction ? (string?)Request.RouteValues["id"] : null;

    public bool IsAboutDocument => route.Parameters.Contains(Parameter.Document);

    public string Name => field ??= DecodeSlashes((string)Request.RouteValues["name"]!);

    /// <summary>The path under which the caller reaches the routes, escaped.</summary>
    public string Prefix => StrippedPrefix + string.Join('/', (Request.PathBase + Request.Path).ToUriComponent().TrimEnd('/').Split('/')[..^route.Path.Count(letter => letter == '/')]);

    public TransactionOptions TransactionOptions => new()
    {
        Isolation = Text(Parameter.Isolation) is not { } isolation ? Isolation.Serializable
            : Enum.TryParse<Isolation>(isolation, ignoreCase: true, out var known) && Enum.IsDefined(known) ? known
            : throw Mistake(Parameter.Isolation.Name, string.Join(" or ", Enum.GetNames<Isolation>()), isolation),
        Author = Text(Parameter.Author),
        HasSharedClosure = true,
    };

    /// <summary>What a proxy says that it has cut off the path. It can only ever be a path, and so never leads to another host.</summary>
    private string StrippedPrefix => string.Concat(
        Request.Headers["X-Forwarded-Prefix"].ToString().Split('/', StringSplitOptions.RemoveEmptyEntries).Select(segment => "/" + Uri.EscapeDataString(Uri.UnescapeDataString(segment))));

    public static RefusalException Mistake(string what, string expected, string text) => new(Status400BadRequest, $"'{what}' takes {expected}, not '{text}'.");

    public static VersionOrTime VersionOf(string what, string text) => VersionOrTime.Parse(text, isLocal: false) ?? throw Mistake(what, $"a version, or a time such as {Times.Example}", text);

    public string? Text(Parameter parameter) => Request.Query[parameter.Name] is [.., var last] ? last : null;

    public async Task<long?> VersionAsync(Parameter parameter) => Text(parameter) is { } text ? await VersionOf(parameter.Name, text).InAsync(Store, Name, Aborted) : null;

    public DateTimeOffset? Time(Parameter parameter) => Text(parameter) is not { } text ? null : Times.Parse(text, isLocal: false) ?? throw Mistake(parameter.Name, $"a time such as {Times.Example}", text);

    public bool Flag(Parameter parameter) => Text(parameter) is { } text && (text == "" || (bool.TryParse(text, out bool set) ? set : throw Mistake(parameter.Name, "true or false", text)));

    /// <summary>Gives an expression the request's prefixes and variables.</summary>
    public XmlExpression Bind(XmlExpression expression)
    {
        foreach (var (prefix, uri) in Pairs(Parameter.Namespace))
            expression = expression.WithNamespace(prefix, uri);
        foreach (var (name, value) in Pairs(Parameter.Variable))
            expression = expression.WithUntyped(name, value);
        return expression;
    }

    /// <summary>Works in the transaction that the path names.</summary>
    public Task<T> InTransactionAsync<T>(Func<XmlTransaction, Task<T>> work) => served.Transactions.UseAsync(TransactionId!, work);

    /// <summary>Opens the document. If the request has preconditions, they hold from here until the transaction ends.</summary>
    public async Task<StoredNode> OpenAsync(XmlTransaction transaction)
    {
        if (Preconditions.Any && await transaction.LockDocumentAsync(Name, Aborted) is { } version)
            Preconditions.Require(version);
        return await transaction.OpenAsync(Name, Aborted);
    }

    /// <summary>Edits in the transaction that the path names, or else in one of its own, which is run again after an abort.</summary>
    public async Task<T> EditAsync<T>(Func<XmlTransaction, Task<T>> edit)
    {
        if (TransactionId is not null)
            return await InTransactionAsync(edit);
        var (name, options) = (Name, TransactionOptions);
        var (result, version) = await Store.RunAsync(
            async transaction =>
            {
                var edited = await edit(transaction);
                await transaction.CommitAsync(Aborted);
                return (edited, transaction.GetCommittedVersion(name));
            },
            options,
            Aborted);
        Tag(version);
        return result;
    }

    public void Tag(long? version)
    {
        if (version is { } number)
            Response.Headers.ETag = Preconditions.TagOf(number);
    }

    public Task AnswerAsync<T>(T value) => Response.WriteAsJsonAsync(value, Json, Aborted);

    private IEnumerable<(string Name, string Value)> Pairs(Parameter parameter) => Request.Query[parameter.Name].Select(text =>
        text!.Split('=', 2) is [{ Length: > 0 } name, var value] ? (name, value) : throw Mistake(parameter.Name, "NAME=VALUE", text));

    /// <summary>Routing decodes every escape but %2F, so only the raw target tells a slash in a name from the text "%2F".</summary>
    private string DecodeSlashes(string routed)
    {
        if (!routed.Contains("%2F", StringComparison.OrdinalIgnoreCase))
            return routed;
        var segments = (context.Features.Get<IHttpRequestFeature>()?.RawTarget ?? "").Split('?')[0].Split('/').Select(Uri.UnescapeDataString);
        return segments.LastOrDefault(segment => segment.Replace("/", "%2F", StringComparison.Ordinal).Equals(routed, StringComparison.OrdinalIgnoreCase)) ?? routed;
    }
}
