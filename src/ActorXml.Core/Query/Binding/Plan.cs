namespace ActorXml.Core.Query;

/// <summary>A query bound to one set of namespaces.</summary>
internal sealed record Plan(string Text, Language Language, Expr Body, bool IsUpdating, int Slots, int Memories, SuppliedVariable[] Supplied, OuterPrefix[] Prefixes);

/// <summary>A prefix that the query uses without declaring it, where it first does, and the URI that the plan gave it.</summary>
internal sealed record OuterPrefix(string Prefix, int Offset, string? Uri);
