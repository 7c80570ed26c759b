using ActorXml.Core.Query;

namespace ActorXml.Analyzers.Expressions;

/// <summary>The two ways to make a variable of a value that stands inside text. Each gives null unless the parser agrees.</summary>
internal static class Holes
{
    /// <summary>For <c>[@id='{id}']</c>. The pieces keep their indexes.</summary>
    public static List<Piece>? Unquoted(List<Piece> pieces, int hole, Language? language) =>
        Neighbours(pieces, hole) is var (before, after) && after[0] is '\'' or '"' && before[before.Length - 1] == after[0]
            ? Between(before.Substring(0, before.Length - 1), after.Substring(1), pieces, hole, language)
            : null;

    /// <summary>For a constructor's content or attribute. The pieces keep their indexes.</summary>
    public static List<Piece>? Enclosed(List<Piece> pieces, int hole, Language? language) =>
        Neighbours(pieces, hole) is var (before, after) ? Between(before + "{", "}" + after, pieces, hole, language) : null;

    private static (string Before, string After)? Neighbours(List<Piece> pieces, int hole) =>
        pieces.ElementAtOrDefault(hole - 1)?.Text is { Length: > 0 } before && pieces.ElementAtOrDefault(hole + 1)?.Text is { Length: > 0 } after ? (before, after) : null;

    private static List<Piece>? Between(string before, string after, List<Piece> pieces, int hole, Language? language)
    {
        List<Piece> changed = [.. pieces];
        (changed[hole - 1], changed[hole + 1]) = (pieces[hole - 1] with { Text = before }, pieces[hole + 1] with { Text = after });
        return new ExpressionText(changed, language) is { Fault: null } text && text.Binds(hole) ? changed : null;
    }
}
