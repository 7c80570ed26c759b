using System.Globalization;

namespace ActorXml.Core.Documents;

/// <summary>Character and entity references, each taken with its <c>&amp;</c> and <c>;</c>.</summary>
internal static class References
{
    /// <summary>Reads the reference that starts here. A character reference that it returns is to an allowed character.</summary>
    public static ReadOnlySpan<char> Read(Scanner scanner)
    {
        bool numeric = scanner.Peek(1) == '#';
        int end = scanner.EndOfName(numeric ? 2 : 1);
        if (!numeric && !XmlChars.IsNameStart(scanner.Peek(1)))
            throw scanner.Error($"'{(char)scanner.Peek()}' starts no reference here; write the character itself as {(scanner.Peek() == '&' ? "&amp;" : "&#37;")}");
        if (scanner.Peek(end) != ';')
            throw scanner.Error($"the reference '{Scanner.Excerpt(scanner.Rest[..end])}' lacks its ';' (a plain '&' is written &amp;)");
        var reference = scanner.Rest[..(end + 1)];
        if (numeric && CharacterOf(reference) < 0)
            throw scanner.Error($"'{Scanner.Excerpt(reference)}' does not refer to a character that XML 1.0 allows");
        return scanner.Take(end + 1);
    }

    /// <summary>The character of a numeric or predefined reference, or -1.</summary>
    public static int CharacterOf(ReadOnlySpan<char> reference) => reference switch
    {
        ['&', '#', 'x', .. var digits, ';'] => Parse(digits, NumberStyles.AllowHexSpecifier),
        ['&', '#', .. var digits, ';'] => Parse(digits, NumberStyles.None),
        "&lt;" => '<',
        "&gt;" => '>',
        "&amp;" => '&',
        "&quot;" => '"',
        "&apos;" => '\'',
        _ => -1,
    };

    private static int Parse(ReadOnlySpan<char> digits, NumberStyles style) =>
        int.TryParse(digits, style, CultureInfo.InvariantCulture, out int value) && XmlChars.IsChar(value) ? value : -1;
}
