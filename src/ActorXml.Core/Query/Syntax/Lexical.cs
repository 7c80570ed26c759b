namespace ActorXml.Core.Query;

/// <summary>The character classes of XML 1.0, fifth edition.</summary>
internal static class Lexical
{
    public static readonly char[] Spaces = [' ', '\t', '\n', '\r'];

    public static bool IsSpace(char c) => c is ' ' or '\t' or '\n' or '\r';

    public static bool IsDigit(char c) => c is >= '0' and <= '9';

    public static bool IsCharacter(long code) =>
        code is 9 or 10 or 13 or (>= 0x20 and <= 0xD7FF) or (>= 0xE000 and <= 0xFFFD) or (>= 0x10000 and <= 0x10FFFF);

    /// <summary>Without the colon. The high surrogates stand for the planes 1 to 14.</summary>
    public static bool IsNameStart(char c) =>
        c is (>= 'a' and <= 'z') or (>= 'A' and <= 'Z') or '_'
            or (>= '\u00C0' and <= '\u02FF' and not '\u00D7' and not '\u00F7')
            or (>= '\u0370' and <= '\u1FFF' and not '\u037E') or '\u200C' or '\u200D'
            or (>= '\u2070' and <= '\u218F') or (>= '\u2C00' and <= '\u2FEF') or (>= '\u3001' and <= '\uDB7F')
            or (>= '\uF900' and <= '\uFDCF') or (>= '\uFDF0' and <= '\uFFFD');

    public static bool IsNamePart(char c) =>
        IsNameStart(c) || IsDigit(c)
        || c is '-' or '.' or '\u00B7' or (>= '\u0300' and <= '\u036F') or '\u203F' or '\u2040' or (>= '\uDC00' and <= '\uDFFF');

    public static bool IsNCName(string text) => text.Length > 0 && IsNameStart(text[0]) && text.All(IsNamePart);

    public static bool TrySplitQName(string text, out string prefix, out string local)
    {
        string[] parts = text.Split(':');
        prefix = parts.Length == 2 ? parts[0] : "";
        local = parts[parts.Length - 1];
        return parts.Length <= 2 && parts.All(IsNCName);
    }
}
