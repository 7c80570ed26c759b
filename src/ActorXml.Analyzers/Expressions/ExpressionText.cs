using System.Text;
using ActorXml.Core.Query;

namespace ActorXml.Analyzers.Expressions;

/// <summary>The text that the store would parse for some pieces, with a variable for each value as <c>XmlExpression</c> writes it.</summary>
internal sealed class ExpressionText
{
    /// <summary>No token starts with it, but quotes, comments and element content may hold it.</summary>
    private const char Stranger = '§';

    private readonly List<Piece> _pieces;
    private readonly List<int> _starts = [];
    private readonly Language? _language;
    private readonly string _text;

    public ExpressionText(List<Piece> pieces, Language? language)
    {
        var (text, holes) = (new StringBuilder(), 0);
        foreach (var piece in pieces)
        {
            _starts.Add(text.Length);
            text.Append(piece.Text ?? $"$__{holes++} ");
        }

        (_pieces, _language, _text) = (pieces, language, text.ToString());
    }

    /// <summary>The parser's refusal, unless that is only of a limit, which the store's options may raise.</summary>
    public QueryException? Fault => Parse(_text) is { Code: not ErrorCodes.Limit } fault ? fault : null;

    /// <summary>The indexes of the values that the parser would not take as variables.</summary>
    public IEnumerable<int> UnboundHoles => Enumerable.Range(0, _pieces.Count).Where(index => _pieces[index].Text is null && !Binds(index));

    /// <summary>Whether a value is a variable: if so, the text no longer parses once its '$' is spoilt.</summary>
    public bool Binds(int piece) => Parse(_text.Substring(0, _starts[piece]) + Stranger + _text.Substring(_starts[piece] + 1)) is not null;

    /// <summary>Where a character of the text was written. The end of the text counts as its last character.</summary>
    public Location Locate(int offset)
    {
        offset = Math.Max(0, Math.Min(offset, _text.Length - 1));
        int index = _starts.FindLastIndex(start => start <= offset);
        var syntax = _pieces[index].Syntax;
        return Location.Create(syntax.SyntaxTree, SourceMap.SpanOf(_pieces[index], offset - _starts[index]) ?? syntax.Span);
    }

    private static QueryException? Parse(string text, Language language)
    {
        try
        {
            Parser.Parse(text, language, XmlLimits.Default.MaxExpressionNesting);
            return null;
        }
        catch (QueryException fault)
        {
            return fault;
        }
    }

    /// <summary>Text of no known language is at fault only if it is neither.</summary>
    private QueryException? Parse(string text) => _language is { } known ? Parse(text, known) : Parse(text, Language.XPath1) is null ? null : Parse(text, Language.XQuery);
}
