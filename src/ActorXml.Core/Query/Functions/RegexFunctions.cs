using System.Text;
using System.Text.RegularExpressions;

namespace ActorXml.Core.Query;

internal static class RegexFunctions
{
    public static readonly Function[] All =
    [
        Timed("matches", 2, 3, Yields.Boolean, (in a) => Item.Of(RegexOf(a, 2).Regex.IsMatch(a.Text(0)))),
        Timed("replace", 3, 4, Yields.Text, Replace),
        Timed("tokenize", 1, 3, Yields.Text, Tokenize),
    ];

    private static Function Timed(string name, int least, int most, Yields yields, FunctionBody body) => new(name, least, most, yields, (in a) =>
    {
        try
        {
            return body(a);
        }
        catch (RegexMatchTimeoutException)
        {
            a.Run.Poll();
            throw a.Error(ErrorCodes.Limit, "The regular expression takes too long to match.");
        }
    });

    private static (Regex Regex, bool IsLiteral) RegexOf(in Arguments a, int flagsIndex)
    {
        string pattern = a.RequiredText(1), flags = a.Count > flagsIndex ? a.RequiredText(flagsIndex) : "";
        return (RegexDialect.Compile(pattern, flags, a.Run.Context.Limits.MaxQueryTime), flags.Contains('q'));
    }

    private static Match FirstMatch(in Arguments a, Regex regex, string text) =>
        regex.IsMatch("") ? throw a.Error("FORX0003", "The regular expression matches the empty string.") : regex.Match(text);

    private static Sequence Tokenize(in Arguments a)
    {
        string text = a.Text(0);
        if (a.Count == 1)
            return Sequence.Of(CodePoints.Words(text).Select(word => Item.Of(word)));

        var tokens = default(SequenceBuilder);
        int start = 0;
        for (var match = FirstMatch(a, RegexOf(a, 2).Regex, text); match.Success; start = match.Index + match.Length, match = match.NextMatch())
        {
            a.Run.Poll();
            tokens.AddNew(Item.Of(text[start..match.Index]));
        }

        if (text.Length > 0)
            tokens.AddNew(Item.Of(text[start..]));
        return tokens.ToSequence();
    }

    private static Sequence Replace(in Arguments a)
    {
        string text = a.Text(0), replacement = a.RequiredText(2);
        var (regex, isLiteral) = RegexOf(a, 3);
        var parts = isLiteral ? [(replacement, -1)] : ParseReplacement(a, replacement, regex.GetGroupNumbers().Length - 1);
        var result = new StringBuilder();
        int start = 0;
        for (var match = FirstMatch(a, regex, text); match.Success; start = match.Index + match.Length, match = match.NextMatch())
        {
            a.Run.Poll();
            result.Append(text, start, match.Index - start);
            foreach (var (literal, group) in parts)
                a.CheckLength(result.Append(literal).Append(group < 0 ? "" : match.Groups[group].ValueSpan).Length);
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
