using static ActorXml.Server.Routes.Parameter;

namespace ActorXml.Server.Routes;

/// <summary>Every route. The mapping and the OpenAPI description both come from here.</summary>
internal static class RouteTable
{
    private const string OneDocument = "/documents/{name}";

    private static readonly Parameter[] OfDocument = [Document, IfMatch, IfNoneMatch];
    private static readonly Parameter[] OfWrite = [.. OfDocument, Parameter.Isolation, Author];

    private static readonly Parameter[] OfFeed = [After, LastEventId, Once, Since, ByAuthor, Filter, Variable, Namespace, Edits];

    private static readonly RouteSpec[] Revisions =
    [
        new("revert", "POST", OneDocument + "/revert", "Restore an earlier version as a new commit", HistoryRoutes.RevertAsync) { Parameters = [RevertTo] },
        new("undo", "POST", OneDocument + "/undo", "Take back one change and keep the later ones", HistoryRoutes.UndoAsync) { Parameters = [Undone] },
        new("rename", "POST", OneDocument + "/rename", "Give a document another name, with its history and its schema", HistoryRoutes.RenameAsync) { Parameters = [NewName] },
        new("putSchema", "PUT", OneDocument + "/schema", "Bind the DTD or XSD in the body, or with an empty body the document's own DTD", HistoryRoutes.PutSchemaAsync)
        {
            Parameters = [Enforce], Takes = [MediaTypes.Xml, MediaTypes.Form],
        },
        new("deleteSchema", "DELETE", OneDocument + "/schema", "Remove a document's schema", HistoryRoutes.DeleteSchemaAsync),
    ];

    private static readonly RouteSpec[] Documents =
    [
        new("listDocuments", "GET", "/documents", "The documents' names", ReadRoutes.ListAsync) { Gives = [MediaTypes.Xml, MediaTypes.Json] },
        new("getDocument", "GET", OneDocument, "A document, in the bytes that it came in with", ReadRoutes.GetAsync)
        {
            Parameters = [.. OfDocument, At, Encoding, Indent, Canonical], Gives = [MediaTypes.Xml], Statuses = [Status200OK, Status304NotModified],
        },
        new("headDocument", "HEAD", OneDocument, "Whether a document exists, and its version", ReadRoutes.GetAsync) { Parameters = [.. OfDocument, At], Statuses = [Status200OK, Status304NotModified] },
        new("putDocument", "PUT", OneDocument, "Add or replace a document, or with 'base' commit the differences", WriteRoutes.PutAsync)
        {
            Parameters = [.. OfWrite, Base, Validate, Cooperative], Takes = [MediaTypes.Xml, MediaTypes.Form], Statuses = [Status201Created, Status204NoContent],
        },
        new("deleteDocument", "DELETE", OneDocument, "Remove a document", WriteRoutes.DeleteAsync) { Parameters = OfWrite, Statuses = [Status204NoContent] },
        new("patchDocument", "PATCH", OneDocument, "Apply an XML Patch, all of it or nothing", WriteRoutes.PatchAsync) { Parameters = OfWrite, Takes = [MediaTypes.Patch], Statuses = [Status204NoContent] },
        new("query", "POST", OneDocument + "/query", "What an XPath or an XQuery gives, one item a line", OrExplain(ReadRoutes.QueryAsync))
        {
            Parameters = [.. OfDocument, At, Variable, Namespace, Explain], Takes = [MediaTypes.Text], Gives = [MediaTypes.Text],
        },
        new("update", "POST", OneDocument + "/update", "Run an XQuery Update statement, and count the nodes changed", OrExplain(WriteRoutes.UpdateAsync))
        {
            Parameters = [.. OfWrite, Variable, Namespace, Explain], Takes = [MediaTypes.Text], Gives = [MediaTypes.Json, MediaTypes.Text],
        },
    ];

    public static IReadOnlyList<RouteSpec> All { get; } =
    [
        new("health", "GET", "/health", "Whether this node can serve", HealthRoute.GetAsync) { Gives = [MediaTypes.Json], NeedsToken = false },
        new("describe", "GET", "/openapi.json", "This description", OpenApiRoute.GetAsync) { Gives = [MediaTypes.Json] },
        .. Documents.Select(route => route with { Header = route.Parameters.Contains(Document) && route.Method != "DELETE" ? "ETag" : null }),
        new("changes", "GET", OneDocument + "/changes", "Each new version as a server-sent event", ChangesRoute.GetAsync)
        {
            Parameters = [Document, .. OfFeed], Gives = [MediaTypes.Events],
        },
        new("allChanges", "GET", "/changes", "The same for every document, in commit order", ChangesRoute.GetAsync) { Parameters = [Prefix, .. OfFeed], Gives = [MediaTypes.Events] },
        .. Revisions.Select(route => route with { Parameters = [Document, .. route.Parameters, Author], Statuses = [Status204NoContent], Header = "ETag" }),
        new("diff", "GET", OneDocument + "/diff", "What differs between two versions, as edits and as a patch", HistoryRoutes.DiffAsync) { Parameters = [Document, From, To], Gives = [MediaTypes.Json] },
        new("version", "GET", OneDocument + "/version", "The version that a document had at a time", HistoryRoutes.VersionAsync) { Parameters = [Document, AtTime], Gives = [MediaTypes.Json], Header = "ETag" },
        new("history", "GET", OneDocument + "/history", "How much of a document's history is kept", HistoryRoutes.DescribeAsync) { Parameters = [Document], Gives = [MediaTypes.Json] },
        new("trim", "POST", OneDocument + "/history", "Delete older changes for good", HistoryRoutes.TrimAsync) { Parameters = [Document, Keep, Before], Gives = [MediaTypes.Json] },
        new("explain", "POST", OneDocument + "/explain", "The plan and the locks of a query or an update statement, which changes nothing", ReadRoutes.ExplainAsync)
        {
            Parameters = [.. OfDocument, At, Variable, Namespace], Takes = [MediaTypes.Text], Gives = [MediaTypes.Text], Header = "ETag",
        },
        new("stats", "GET", OneDocument + "/stats", "How a document is stored", StoreRoutes.StatsAsync) { Parameters = [Document], Gives = [MediaTypes.Json] },
        new("check", "GET", "/check", "Verify checksums, labels and indexes, and list the faults", StoreRoutes.CheckAsync) { Gives = [MediaTypes.Json] },
        new("backup", "GET", "/backup", "Every document as of one commit, for 'actorxml backup --server'", StoreRoutes.BackupAsync) { Gives = [MediaTypes.Bytes] },
        new("begin", "POST", "/transactions", "Begin a transaction, whose prefix is in Location", TransactionRoutes.BeginAsync)
        {
            Parameters = [Parameter.Isolation, Author], Gives = [MediaTypes.Json], Statuses = [Status201Created], Header = "Location",
        },
        new("commit", "POST", RouteSpec.TransactionPrefix + "/commit", "Commit a transaction", TransactionRoutes.CommitAsync) { Parameters = [Transaction], Statuses = [Status204NoContent] },
        new("rollBack", "DELETE", RouteSpec.TransactionPrefix, "Roll a transaction back", TransactionRoutes.RollbackAsync) { Parameters = [Transaction], Statuses = [Status204NoContent] },
        .. Documents.Select(route => route with
        {
            Id = route.Id + RouteSpec.TransactionSuffix,
            Path = RouteSpec.TransactionPrefix + route.Path,
            Parameters = [Transaction, .. route.Parameters.Except([At, Base, Parameter.Isolation, Author])],
            Statuses = [.. route.Statuses.Except([Status304NotModified])],
        }),
    ];

    private static Func<Exchange, Task> OrExplain(Func<Exchange, Task> run) => exchange => exchange.Flag(Explain) ? ReadRoutes.ExplainAsync(exchange) : run(exchange);
}
