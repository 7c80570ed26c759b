using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ActorXml.Analyzers.Expressions;

/// <summary>Finds where a character of a string's value stands in its literal, past escapes, doubled quotes and braces, and a raw string's indentation.</summary>
internal static class SourceMap
{
    /// <summary>Null if the piece is no string literal, such as a named constant.</summary>
    public static TextSpan? SpanOf(Piece piece, int index)
    {
        if (piece.Text is not { } value || index >= value.Length)
            return null;
        var spans = piece.Syntax switch
        {
            LiteralExpressionSyntax { Token: { Value: string } token } => OfLiteral(token, value),
            InterpolatedStringTextSyntax { Parent: InterpolatedStringExpressionSyntax whole } text => IsRaw(whole)
                ? OfRaw(text.TextToken.Text, value)
                : OfEscaped(text.TextToken.Text, 0, text.TextToken.Text.Length, whole.StringStartToken.Text.Contains('@'), doublesBraces: true),
            _ => null,
        };
        return spans?.Count == value.Length ? new TextSpan(piece.Syntax.SpanStart + spans[index].Start, spans[index].Length) : null;
    }

    public static bool IsRaw(InterpolatedStringExpressionSyntax text) => text.StringStartToken.Text.Contains("\"\"\"");

    private static List<TextSpan>? OfLiteral(SyntaxToken token, string value) => token.Kind() switch
    {
        SyntaxKind.MultiLineRawStringLiteralToken => OfRaw(token.Text.Substring(0, token.Text.LastIndexOf('\n') + 1), value),
        SyntaxKind.SingleLineRawStringLiteralToken => OfRaw(token.Text.TrimEnd('"'), value),
        _ => OfEscaped(token.Text, token.Text.IndexOf('"') + 1, token.Text.Length - 1, token.IsVerbatimStringLiteral(), doublesBraces: false),
    };

    /// <summary>Each line of the value is the end of a line of the source, so matching from the back is exact.</summary>
    private static List<TextSpan>? OfRaw(string source, string value)
    {
        var spans = new TextSpan[value.Length];
        for (int index = value.Length - 1, at = source.Length; index >= 0; index--)
        {
            if (at == 0 || (at = source.LastIndexOf(value[index], at - 1)) < 0)
                return null;
            spans[index] = new(at, 1);
        }

        return [.. spans];
    }

    private static List<TextSpan> OfEscaped(string source, int start, int end, bool isVerbatim, bool doublesBraces)
    {
        var spans = new List<TextSpan>();
        for (int at = start, length; at < end; at += length)
        {
            length = source[at] switch
            {
                '\\' when !isVerbatim && at + 1 < end => EscapeLength(source, at),
                '"' => 2,
                '{' or '}' when doublesBraces => 2,
                _ => 1,
            };
            spans.Add(new(at, length));

            // Beyond the first plane, one escape makes two characters.
            if (length == 10 && string.CompareOrdinal(source, at + 2, "0000", 0, 4) != 0)
                spans.Add(new(at, length));
        }

        return spans;
    }

    private static int EscapeLength(string source, int at) => source[at + 1] switch
    {
        'u' => 6,
        'U' => 10,
        'x' => 2 + source.Skip(at + 2).Take(4).TakeWhile(Uri.IsHexDigit).Count(),
        _ => 2,
    };
}
