using System.Text;

namespace ActorXml.Core.Query;

internal static class RegexFunctions
{
    public static readonly Function[] All =
    [
        new("matches", 2, 3, Yields.Boolean, (in a) => Item.Of(new PatternMatcher(Pattern.Of(a.RequiredText(1), FlagsOf(a, 2)), a.Text(0), a.Run).MoveNext())),
        new("replace", 3, 4, Yields.Text, Replace),
        new("tokenize", 1, 3, Yields.Text, Tokenize),
    ];

    private static string FlagsOf(in Arguments a, int index) => a.Count > index ? a.RequiredText(index) : "";

    /// <summary>A pattern by which a text is cut up.</summary>
    private static Pattern Separator(in Arguments a, string flags)
    {
        var pattern = Pattern.Of(a.RequiredText(1), flags);
        return new PatternMatcher(pattern, "", a.Run).MoveNext() ? throw a.Error("FORX0003", "The regular expression matches the empty string.") : pattern;
    }

    private static Sequence Tokenize(in Arguments a)
    {
        string text = a.Text(0);
        if (a.Count == 1)
            return Sequence.Of(CodePoints.Words(text).Select(word => Item.Of(word)));

        var tokens = default(SequenceBuilder);
        int start = 0;
        for (var match = new PatternMatcher(Separator(a, FlagsOf(a, 2)), text, a.Run); match.MoveNext(); start = match.End)
            tokens.AddNew(Item.Of(text[start..match.Start]));

        if (text.Length > 0)
            tokens.AddNew(Item.Of(text[start..]));
        return tokens.ToSequence();
    }

    private static Sequence Replace(in Arguments a)
    {
        string text = a.Text(0), replacement = a.RequiredText(2), flags = FlagsOf(a, 3);
        var pattern = Separator(a, flags);
        var parts = flags.Contains('q') ? [(replacement, -1)] : ParseReplacement(a, replacement, pattern.Groups);
        var result = new StringBuilder();
        int start = 0;
        for (var match = new PatternMatcher(pattern, text, a.Run); match.MoveNext(); start = match.End)
        {
            a.Run.Poll();
            result.Append(text, start, match.Start - start);
            foreach (var (literal, group) in parts)
                a.CheckLength(result.Append(literal).Append(group < 0 ? "" : match.Group(group)).Length);
        }

        return Item.Of(result.Append(text.AsSpan(start)).ToString());
    }

    /// <summary>Pieces of text, each followed by the number of a group or by -1.</summary>
    private static List<(string Literal, int Group)> ParseReplacement(in Arguments a, string replacement, int groups)
    {
        List<(string, int)> parts = [];
        var literal = new StringBuilder();
        for (int i = 0; i < replacement.Length; i++)
        {
            char c = replacement[i], next = i + 1 < replacement.Length ? replacement[i + 1] : '\0';
            if (c == '$' && Lexical.IsDigit(next))
            {
                int group = replacement[++i] - '0';
                while (i + 1 < replacement.Length && Lexical.IsDigit(replacement[i + 1]) && (group * 10) + replacement[i + 1] - '0' <= groups)
                    group = (group * 10) + replacement[++i] - '0';
                parts.Add((literal.ToString(), group));
                literal.Clear();
            }
            else if (c == '\\' && next is '\\' or '$')
                literal.Append(replacement[++i]);
            else
                literal.Append(c is '$' or '\\' ? throw a.Error("FORX0004", @"In a replacement, write \$ for a dollar sign and \\ for a backslash.") : c);
        }

        parts.Add((literal.ToString(), -1));
        return parts;
    }
}
