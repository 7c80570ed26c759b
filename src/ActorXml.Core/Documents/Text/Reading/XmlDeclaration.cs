using System.Text.RegularExpressions;

namespace ActorXml.Core.Documents;

/// <summary>The XML declaration of a document, or the text declaration of an external file.</summary>
internal sealed partial record XmlDeclaration(string Text, string? Version, string? EncodingName, string? Standalone)
{
    public static XmlDeclaration None { get; } = new("", null, null, null);

    public static XmlDeclaration Parse(string text) => Read(new Scanner(text, "XML declaration"), ofDocument: true);

    public static XmlDeclaration Read(Scanner scanner, bool ofDocument)
    {
        if (!scanner.StartsWith("<?xml") || XmlChars.IsNameChar(scanner.Peek(5)))
            return None;

        scanner.StartRecording();
        scanner.Skip(5);
        string? version = ReadPart(scanner, "version", VersionNumber(), required: ofDocument);
        string? encoding = ReadPart(scanner, "encoding", EncodingLabel(), required: !ofDocument);
        string? standalone = ofDocument ? ReadPart(scanner, "standalone", YesOrNo(), required: false) : null;
        scanner.ReadSpace();
        if (!scanner.TrySkip("?>"))
            throw scanner.Expected("'?>' to end the XML declaration, whose parts go in the order version, encoding, standalone");
        return new XmlDeclaration(scanner.StopRecording().ToString(), version, encoding, standalone);
    }

    /// <summary>This declaration's text, naming another encoding.</summary>
    public string TextFor(string encodingName) => EncodingLabel().IsMatch(encodingName)
        ? $"<?xml version=\"{Version ?? "1.0"}\" encoding=\"{encodingName}\"{(Standalone is null ? "" : $" standalone=\"{Standalone}\"")}?>"
        : throw new ActorXmlException($"'{encodingName}' cannot stand as the name of an encoding in an XML declaration.");

    private static string? ReadPart(Scanner scanner, string name, Regex allowed, bool required)
    {
        int space = scanner.EndOfSpace(0);
        if (space == 0 || !scanner.Rest[space..].StartsWith(name))
            return required ? throw scanner.Error($"the XML declaration must give the {name} here", space) : null;

        scanner.Skip(space + name.Length);
        scanner.ReadSpace();
        scanner.Expect('=', $"after '{name}'");
        scanner.ReadSpace();
        string value = scanner.ReadQuoted($"the {name} value").ToString();
        return allowed.IsMatch(value) ? value : throw scanner.Error($"the XML declaration cannot have {name}=\"{Scanner.Excerpt(value)}\"", -value.Length - 1);
    }

    [GeneratedRegex(@"^1\.[0-9]+\z")]
    private static partial Regex VersionNumber();

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9._-]*\z")]
    private static partial Regex EncodingLabel();

    [GeneratedRegex(@"^(yes|no)\z")]
    private static partial Regex YesOrNo();
}
