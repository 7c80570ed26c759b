using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>The character classes of XML 1.0, fifth edition.</summary>
internal static class XmlChars
{
    public const string WhiteSpace = " \t\r\n";

    private static readonly SearchValues<char> NeverAllowed = SearchValues.Create(
        [.. Enumerable.Range(0, 0x20).Where(c => !IsChar(c)).Select(c => (char)c)]);

    private static readonly bool[] AsciiNameChars =
        [.. Enumerable.Range(0, 0x80).Select(c => char.IsAsciiLetterOrDigit((char)c) || c is '_' or ':' or '-' or '.')];

    public static bool IsChar(int codePoint) =>
        codePoint is '\t' or '\n' or '\r' or (>= 0x20 and <= 0xD7FF) or (>= 0xE000 and <= 0xFFFD) or (>= 0x10000 and <= 0x10FFFF);

    [MethodImpl(Hot.Inline)]
    public static bool IsWhiteSpace(int c) => c is ' ' or '\n' or '\t' or '\r';

    public static bool IsWhiteSpace(ReadOnlySpan<char> text) => !text.ContainsAnyExcept(WhiteSpace);

    public static bool IsWhiteSpace(ReadOnlySpan<byte> utf8) => !utf8.ContainsAnyExcept(" \t\r\n"u8);

    /// <summary>Takes a code point or a UTF-16 unit; the first half of a pair stands for the pair. The colon counts.</summary>
    public static bool IsNameStart(int c) => c is (>= 'a' and <= 'z') or (>= 'A' and <= 'Z') or '_' or ':'
        or (>= 0xC0 and <= 0x2FF and not 0xD7 and not 0xF7) or (>= 0x370 and <= 0x1FFF and not 0x37E) or 0x200C or 0x200D
        or (>= 0x2070 and <= 0x218F) or (>= 0x2C00 and <= 0x2FEF) or (>= 0x3001 and <= 0xDB7F) or (>= 0xF900 and <= 0xFDCF)
        or (>= 0xFDF0 and <= 0xFFFD) or (>= 0x10000 and <= 0xEFFFF);

    /// <inheritdoc cref="IsNameStart"/>
    [MethodImpl(Hot.Inline)]
    public static bool IsNameChar(int c) => (uint)c < 0x80
        ? AsciiNameChars[c]
        : IsNameStart(c) || c is 0xB7 or (>= 0x300 and <= 0x36F) or 0x203F or 0x2040 or (>= 0xDC00 and <= 0xDFFF);

    public static bool IsNmToken(ReadOnlySpan<char> text)
    {
        foreach (char c in text)
        {
            if (!IsNameChar(c))
                return false;
        }

        return !text.IsEmpty && IndexOfForbidden(text) < 0;
    }

    public static bool IsName(ReadOnlySpan<char> text) => IsNmToken(text) && IsNameStart(text[0]);

    public static bool IsNcName(ReadOnlySpan<char> text) => IsName(text) && !text.Contains(':');

    public static bool IsQName(ReadOnlySpan<char> text) =>
        text.IndexOf(':') is >= 0 and var colon ? IsNcName(text[..colon]) && IsNcName(text[(colon + 1)..]) : IsNcName(text);

    /// <summary>The first character that XML forbids, half a surrogate pair included, or -1.</summary>
    public static int IndexOfForbidden(ReadOnlySpan<char> text)
    {
        int control = text.IndexOfAny(NeverAllowed);
        var before = control < 0 ? text : text[..control];
        for (int at = 0; before[at..].IndexOfAnyInRange('\uD800', '\uFFFF') is >= 0 and var skipped;)
        {
            at += skipped;
            if (Rune.DecodeFromUtf16(before[at..], out var rune, out int length) != OperationStatus.Done || !IsChar(rune.Value))
                return at;
            at += length;
        }

        return control;
    }

    /// <summary>Trims spaces and joins their runs, as XML does with attributes of a declared type other than CDATA.</summary>
    public static string CollapseSpaces(string value) =>
        HasSpareSpaces(value) ? string.Join(' ', value.Split(' ', StringSplitOptions.RemoveEmptyEntries)) : value;

    public static bool HasSpareSpaces(ReadOnlySpan<char> value) =>
        value.StartsWith(' ') || value.EndsWith(' ') || value.Contains("  ", StringComparison.Ordinal);

    public static string NormalizeLineEnds(string text) => text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');

    /// <summary>A character as messages show it.</summary>
    public static string Describe(int codePoint) =>
        codePoint is > 0x20 and < 0x7F ? $"'{(char)codePoint}'" : FormattableString.Invariant($"U+{codePoint:X4}");
}
