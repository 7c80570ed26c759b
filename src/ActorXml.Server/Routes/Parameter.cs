namespace ActorXml.Server.Routes;

/// <summary>A parameter of a request, as OpenAPI describes it.</summary>
internal sealed record Parameter(string Name, string Description, string Type = "string", string In = "query")
{
    public static readonly Parameter Document = new("name", "The document's name, percent-encoded.", In: "path");
    public static readonly Parameter Transaction = new("id", "The transaction's id.", In: "path");
    public static readonly Parameter IfMatch = new("If-Match", "Go on only if the document has one of these versions.", In: "header");
    public static readonly Parameter IfNoneMatch = new("If-None-Match", "Go on only if it has none of these versions or, with *, does not exist.", In: "header");
    public static readonly Parameter LastEventId = new("Last-Event-ID", "The id of the last event received. It takes the place of 'after'.", In: "header");
    public static readonly Parameter After = new("after", "The version, time or event id to start after; 0 starts at the import. The default is the current one or, with 'once' or 'since', the oldest.");
    public static readonly Parameter Since = new("since", "Only changes from this time on.");
    public static readonly Parameter ByAuthor = new("author", "Only this author's changes.");
    public static readonly Parameter Prefix = new("prefix", "Only documents whose names start with this.");
    public static readonly Parameter Edits = new("edits", "Also say what each change did: kind, path, old and new value.", "boolean");
    public static readonly Parameter Base = new("base", "Save the body as an edit of this version or time, or of 'current', instead of replacing the document. 409 lists what conflicts.");
    public static readonly Parameter RevertTo = new("to", "The version or time to restore.");
    public static readonly Parameter Undone = new("version", "The change, by the version that it made or by its time.");
    public static readonly Parameter NewName = new("to", "A name that no document has.");
    public static readonly Parameter From = new("from", "The earlier version or time.");
    public static readonly Parameter To = new("to", "The later one. The default is the current version.");
    public static readonly Parameter AtTime = new("at", "The time. The default is now.");
    public static readonly Parameter Keep = new("keep", "Delete all but so many changes, and keep no more from now on.", "integer");
    public static readonly Parameter Before = new("before", "Delete the changes before this time.");
    public static readonly Parameter Enforce = new("validate", "Whether to enforce it, which is the default.", "boolean");
    public static readonly Parameter Once = new("once", "End at the newest change instead of waiting for more.", "boolean");
    public static readonly Parameter Filter = new("path", "Only changes at, above or within the nodes that this XPath selects.");
    public static readonly Parameter At = new("at", "Read this earlier version, or the one of this time. Not within a transaction.");
    public static readonly Parameter Variable = new("var", "NAME=VALUE binds $NAME to a value, which is never read as syntax.", "array");
    public static readonly Parameter Namespace = new("ns", "PREFIX=URI binds a prefix.", "array");
    public static readonly Parameter Explain = new("explain", "Give the plan and the locks as text in place of the result, and change nothing.", "boolean");
    public static readonly Parameter Encoding = new("encoding", "Rewrite in this encoding.");
    public static readonly Parameter Indent = new("indent", "Rewrite with each element on an indented line.", "boolean");
    public static readonly Parameter Canonical = new("canonical", "Rewrite as Canonical XML 1.0.", "boolean");
    public static readonly Parameter Validate = new("validate", "Refuse this import and later changes unless valid against the schema that is sent along, or else the replaced document's, or else the document's DTD.", "boolean");
    public static readonly Parameter Cooperative = new("cooperative", "Allow cooperative work on the document.", "boolean");
    public static readonly Parameter Isolation = new("isolation", "Serializable (the default) or RepeatableRead, for the transaction that this request begins.");
    public static readonly Parameter Author = new("author", "Who is named in the history, for the transaction that this request begins.");
}
