namespace ActorXml.Core.Query;

/// <summary>Strings as queries see them: made of Unicode characters, not of UTF-16 units.</summary>
internal static class CodePoints
{
    public static int Count(string text) => HasPairs(text) ? text.EnumerateRunes().Count() : text.Length;

    public static string Substring(string text, int start, int count) =>
        HasPairs(text) ? string.Concat(text.EnumerateRunes().Skip(start).Take(count)) : text.Substring(start, count);

    /// <summary>Gives the character at a position, and moves past it.</summary>
    public static int Take(string text, ref int position)
    {
        char first = text[position++];
        return char.IsHighSurrogate(first) && position < text.Length && char.IsLowSurrogate(text[position]) ? char.ConvertToUtf32(first, text[position++]) : first;
    }

    public static IEnumerable<string> Words(string text)
    {
        for (int start = 0, length; start < text.Length; start += length + 1)
        {
            length = text.AsSpan(start).IndexOfAny(Lexical.Spaces) is >= 0 and var space ? space : text.Length - start;
            if (length > 0)
                yield return text.Substring(start, length);
        }
    }

    public static int Compare(string left, string right)
    {
        int common = left.AsSpan().CommonPrefixLength(right);
        return common == left.Length || common == right.Length ? left.Length.CompareTo(right.Length) : Rank(left[common]).CompareTo(Rank(right[common]));

        static int Rank(char unit) => char.IsSurrogate(unit) ? unit + 0x10000 : unit;
    }

    private static bool HasPairs(string text) => text.AsSpan().ContainsAnyInRange('\uD800', '\uDFFF');
}
