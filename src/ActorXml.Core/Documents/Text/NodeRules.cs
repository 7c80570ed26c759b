using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>What one node must be like to be written as XML. Each method gives the fault as a clause, or null.</summary>
internal static class NodeRules
{
    public static string? FaultOf(NodeKind kind, QName name, string value, TextEncoding encoding) => Forbidden(value) ?? kind switch
    {
        NodeKind.Element => OfName(name, encoding),
        NodeKind.Attribute when name is { Prefix: "", Local: "xmlns" } => "an attribute cannot be named 'xmlns', which declares a namespace",
        NodeKind.Attribute => OfName(name, encoding),
        NodeKind.Namespace => (name.Local.Length > 0 ? OfNamePart(name.Local, encoding) : null) ?? OfBinding(name.Local, value),
        NodeKind.Comment when value.Contains("--", StringComparison.Ordinal) => "a comment cannot contain '--'",
        NodeKind.Comment when value.EndsWith('-') => "a comment cannot end with '-'",
        NodeKind.Comment => OfUnescaped(value, "a comment", encoding),
        NodeKind.ProcessingInstruction => OfInstruction(name, value, encoding),
        _ => null,
    };

    public static string? OfBinding(string prefix, string uri) => (prefix, uri) switch
    {
        ("xml", QName.XmlUri) => null,
        ("xml", _) or (_, QName.XmlUri) => $"the prefix 'xml' and the namespace '{QName.XmlUri}' belong only to each other",
        ("xmlns", _) or (_, QName.XmlnsUri) => $"the prefix 'xmlns' and the namespace '{QName.XmlnsUri}' are reserved",
        (not "", "") => $"the prefix '{prefix}' cannot stand for an empty namespace in XML 1.0",
        _ => null,
    };

    private static string? OfName(QName name, TextEncoding encoding) =>
        OfNamePart(name.Local, encoding)
        ?? (name.Prefix.Length > 0 ? OfNamePart(name.Prefix, encoding) : null)
        ?? Forbidden(name.Uri)
        // The editor chooses or resolves what is left open here: a URI without a prefix, or a prefix without a URI.
        ?? (name.Prefix == "xmlns" || name.Uri == QName.XmlnsUri || (name.Prefix.Length > 0 && name.Uri.Length > 0) ? OfBinding(name.Prefix, name.Uri) : null);

    private static string? OfNamePart(string part, TextEncoding encoding) =>
        XmlChars.IsNcName(part) ? Lacking(part, "a name", encoding) : $"'{part}' is not an XML name";

    private static string? OfInstruction(QName target, string value, TextEncoding encoding)
    {
        if (target.Prefix.Length > 0 || target.Uri.Length > 0)
            return "the target of a processing instruction cannot have a prefix or a namespace";
        if (target.Local.Equals("xml", StringComparison.OrdinalIgnoreCase))
            return $"a processing instruction cannot have the target '{target.Local}'";
        if (value.Contains("?>", StringComparison.Ordinal))
            return "a processing instruction cannot contain '?>'";
        if (value.Length > 0 && XmlChars.IsWhiteSpace(value[0]))
            return "the value of a processing instruction cannot start with white space, which a parser would drop";
        return OfNamePart(target.Local, encoding) ?? OfUnescaped(value, "a processing instruction", encoding);
    }

    private static string? OfUnescaped(string value, string place, TextEncoding encoding) => value.Contains('\r')
        ? $"{place} cannot contain a carriage return, which a parser would turn into a line feed"
        : Lacking(value, place, encoding);

    private static string? Forbidden(string text) =>
        XmlChars.IndexOfForbidden(text) is >= 0 and var at ? $"XML does not allow the character {XmlChars.Describe(text[at])}" : null;

    private static string? Lacking(string text, string place, TextEncoding encoding) => encoding.IndexOfUnwritable(text) is >= 0 and var at
        ? $"the document's encoding, {encoding.Name}, lacks the character {XmlChars.Describe(Rune.GetRuneAt(text, at).Value)}, and {place} cannot hold a character reference"
        : null;
}
