namespace ActorXml.Core.Documents;

/// <summary>The steps of a path that names a node for people: by its key if it has one, and else by its position among its namesakes.</summary>
internal static class PathSteps
{
    private const int MaxKeyLength = 100;

    /// <summary>Null if the value cannot stand in a path of one short line.</summary>
    public static string? Keyed(QName element, NodeKind fieldKind, QName field, string value)
    {
        char quote = value.Contains('\'') ? '"' : '\'';
        return value.Length > MaxKeyLength || value.Contains(quote) || value.AsSpan().ContainsAny("&\t\r\n") ? null : $"{element}[{Numbered(fieldKind, field, null)}={quote}{value}{quote}]";
    }

    /// <param name="kind">The node's kind.</param>
    /// <param name="name">Its name.</param>
    /// <param name="position">Null if it has no namesake.</param>
    public static string Numbered(NodeKind kind, QName name, long? position)
    {
        string test = kind switch
        {
            NodeKind.Attribute => $"@{name}",
            NodeKind.Namespace => $"namespace::{name}",
            NodeKind.Element => $"{name}",
            NodeKind.Text => "text()",
            NodeKind.Comment => "comment()",
            _ => $"processing-instruction('{name}')",
        };
        return position is null ? test : $"{test}[{position}]";
    }
}
