using System.Collections.Concurrent;
using System.Text;
using System.Text.RegularExpressions;

namespace ActorXml.Core.Query;

/// <summary>
/// Translates XQuery's regular expressions into .NET's. They look alike, but differ in what <c>.</c>, <c>$</c>, <c>\s</c>
/// and <c>\w</c> match, and .NET knows constructs that XQuery refuses.
/// </summary>
internal static class RegexDialect
{
    private const int CacheSize = 256;
    private const int MaxClassNesting = 16;
    private const string Pair = @"[\uD800-\uDBFF][\uDC00-\uDFFF]";

    // A match cannot be cancelled, so this bounds how long a cancelled query goes on.
    private static readonly TimeSpan LongestMatch = TimeSpan.FromSeconds(5);
    private static readonly ConcurrentDictionary<(string Pattern, string Flags, TimeSpan Timeout), Regex> Cache = [];

    private static readonly Lazy<Dictionary<char, string>> Classes = new(() => new()
    {
        ['s'] = RangesOf(Lexical.IsSpace),
        ['S'] = RangesOf(c => !Lexical.IsSpace(c)),
        ['i'] = RangesOf(c => Lexical.IsNameStart(c) || c == ':'),
        ['I'] = RangesOf(c => !Lexical.IsNameStart(c) && c != ':'),
        ['c'] = RangesOf(c => Lexical.IsNamePart(c) || c == ':'),
        ['C'] = RangesOf(c => !Lexical.IsNamePart(c) && c != ':'),
        ['w'] = @"\p{L}\p{M}\p{N}\p{S}\p{Cs}",
        ['W'] = @"\p{P}\p{Z}\p{Cc}\p{Cf}\p{Co}\p{Cn}",
    });

    public static Regex Compile(string pattern, string flags, TimeSpan queryTime)
    {
        var timeout = queryTime > TimeSpan.Zero && queryTime < LongestMatch ? queryTime : LongestMatch;
        if (Cache.TryGetValue((pattern, flags, timeout), out var known))
            return known;
        if (flags.AsSpan().ContainsAnyExcept("smixq"))
            throw new QueryException("FORX0001", $"The flags of a regular expression are s, m, i, x and q, not '{flags}'.");

        var options = RegexOptions.CultureInvariant | (flags.Contains('i') ? RegexOptions.IgnoreCase : 0) | (flags.Contains('m') ? RegexOptions.Multiline : 0);
        try
        {
            var regex = new Regex(flags.Contains('q') ? Regex.Escape(pattern) : Translate(pattern, flags), options, timeout);
            if (Cache.Count >= CacheSize)
                Cache.Clear();
            return Cache[(pattern, flags, timeout)] = regex;
        }
        catch (RegexParseException error)
        {
            throw Invalid(pattern, error.Error.ToString());
        }
    }

    private static string Translate(string pattern, string flags)
    {
        var result = new StringBuilder();
        int classes = 0;
        for (int i = 0; i < pattern.Length; i++)
        {
            char c = pattern[i], next = i + 1 < pattern.Length ? pattern[i + 1] : '\0';
            classes += c == '[' ? 1 : c == ']' ? -1 : 0;
            if (classes is < 0 or > MaxClassNesting || (c == '[' && classes > 1 && pattern[i - 1] != '-'))
                throw Invalid(pattern, "a bracket must be escaped");
            if (classes > 0 && char.IsSurrogate(c))
                throw new QueryException(ErrorCodes.Unsupported, "Characters above U+FFFF in a character class are not supported.");
            if (classes == 0 && c == '(' && next == '?' && !pattern.AsSpan(i).StartsWith("(?:"))
                throw Invalid(pattern, "the only group that starts with '(?' is '(?:'");

            result.Append(c switch
            {
                '\\' => Escape(pattern, ++i, classes > 0),
                _ when classes > 0 => c.ToString(),
                '.' => $"(?>{Pair}|{(flags.Contains('s') ? @"[\s\S]" : @"[^\n\r]")})",
                '$' when !flags.Contains('m') => @"\z",
                _ when char.IsSurrogatePair(c, next) => $"(?:{c}{pattern[++i]})",
                _ => Lexical.IsSpace(c) && flags.Contains('x') ? "" : c.ToString(),
            });
        }

        return result.ToString();
    }

    private static string Escape(string pattern, int at, bool inClass)
    {
        char c = at < pattern.Length ? pattern[at] : '\0';
        if (@"nrt\|.?*+(){}-[]^$dDpP".Contains(c) || (!inClass && c is >= '1' and <= '9'))
            return $"\\{c}";
        return !Classes.Value.TryGetValue(c, out string? members) ? throw Invalid(pattern, $"there is no escape \\{c}") : inClass ? members : $"[{members}]";
    }

    private static string RangesOf(Func<char, bool> contains)
    {
        var ranges = new StringBuilder();
        for (int first = 0, end; first <= char.MaxValue; first = end + 1)
        {
            for (end = first; end <= char.MaxValue && contains((char)end);)
                end++;
            if (end > first)
                ranges.Append(FormattableString.Invariant($@"\u{first:X4}-\u{end - 1:X4}"));
        }

        return ranges.ToString();
    }

    private static QueryException Invalid(string pattern, string why) => new("FORX0002", $"The regular expression '{pattern}' is not valid: {why}.");
}
