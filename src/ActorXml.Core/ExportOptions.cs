namespace ActorXml;

/// <summary>Rewrites for an export. Without any, a document comes back in the bytes that it went in with.</summary>
public sealed record ExportOptions
{
    /// <summary>The name of the encoding to write, such as <c>UTF-8</c>. The XML declaration is changed to match.</summary>
    public string? Encoding { get; init; }

    /// <summary>Puts each child on an indented line, except in mixed content and under <c>xml:space="preserve"</c>.</summary>
    public bool Indent { get; init; }

    /// <summary>Writes Canonical XML 1.0 with comments. It is always UTF-8 and cannot be indented.</summary>
    public bool Canonical { get; init; }
}
