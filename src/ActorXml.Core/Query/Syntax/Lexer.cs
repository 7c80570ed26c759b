// XQuery has no reserved words, and its direct constructors are XML, so what a character means depends on where the
// parser stands. The lexer therefore makes no token list: the parser asks it for the token that it can use next.
// The files of this folder also compile for netstandard2.0, so they use no newer API.

using System.Globalization;
using System.Text;

namespace ActorXml.Core.Query;

internal sealed class Lexer(string text, Language language)
{
    public int Position { get; set; }

    public bool AtEnd => Position >= text.Length;

    /// <summary>The character at the position, with no white space skipped. NUL past the end.</summary>
    public char Current => Ahead(0);

    public char Ahead(int distance) => Position + distance < text.Length ? text[Position + distance] : '\0';

    /// <summary>Skips white space and comments, and gives the offset of the next token.</summary>
    public int Next()
    {
        while (true)
        {
            SkipSpace();
            if (language == Language.XPath1 || !Sees("(:"))
                return Position;

            int start = Position, depth = 0;
            do
            {
                if (AtEnd)
                    throw Error("The comment is not closed.", start);
                if (TakeRaw("(:"))
                    depth++;
                else if (TakeRaw(":)"))
                    depth--;
                else
                    Position++;
            }
            while (depth > 0);
        }
    }

    public bool SkipSpace()
    {
        int start = Position;
        while (Lexical.IsSpace(Current))
            Position++;
        return Position > start;
    }

    public bool Sees(string symbol) => string.CompareOrdinal(text, Position, symbol, 0, symbol.Length) == 0;

    public bool TakeRaw(string symbol)
    {
        bool seen = Sees(symbol);
        if (seen)
            Position += symbol.Length;
        return seen;
    }

    /// <summary>Takes a symbol or a whole keyword.</summary>
    public bool Take(string token)
    {
        Next();
        return !(Lexical.IsNameStart(token[0]) && ContinuesName(token.Length)) && TakeRaw(token);
    }

    /// <summary>Takes both tokens or neither.</summary>
    public bool Take(string first, string second)
    {
        int start = Position;
        if (Take(first) && Take(second))
            return true;
        Position = start;
        return false;
    }

    public bool Peek(string first, string? second = null)
    {
        int start = Next();
        bool seen = second is null ? Take(first) : Take(first, second);
        Position = start;
        return seen;
    }

    public void Expect(string token)
    {
        if (!Take(token))
            throw Expected($"'{token}'");
    }

    public string NCName()
    {
        if (!Lexical.IsNameStart(Current))
            throw Expected("a name");
        int start = Position;
        while (Lexical.IsNamePart(Current))
            Position++;
        return From(start);
    }

    /// <summary>The wildcard is that of <c>Q{uri}*</c>.</summary>
    public NameSyntax Name(bool allowsWildcard = false)
    {
        int start = Next();
        if (language == Language.XQuery && TakeRaw("Q{"))
        {
            string uri = BracedUri(start);
            return new NameSyntax(start, "", allowsWildcard && TakeRaw("*") ? "*" : NCName(), uri);
        }

        string first = NCName();
        if (Current != ':' || !Lexical.IsNameStart(Ahead(1)))
            return new NameSyntax(start, "", first);
        Position++;
        return new NameSyntax(start, first, NCName());
    }

    public LiteralSyntax Number()
    {
        int start = Position;
        var kind = LiteralKind.Integer;
        SkipDigits();
        if (TakeRaw("."))
        {
            kind = LiteralKind.Decimal;
            SkipDigits();
        }

        if (language == Language.XPath1)
            return new LiteralSyntax(start, LiteralKind.Double, From(start));

        if (Current is 'e' or 'E' && Lexical.IsDigit(Ahead(Ahead(1) is '+' or '-' ? 2 : 1)))
        {
            kind = LiteralKind.Double;
            Position += 2;
            SkipDigits();
        }

        if (Lexical.IsNameStart(Current))
            throw Expected("a space after the number");
        return new LiteralSyntax(start, kind, From(start));
    }

    public string StringLiteral()
    {
        int start = Next();
        char quote = Current;
        if (quote is not ('"' or '\''))
            throw Expected("a string in quotes");
        Position++;
        if (language == Language.XPath1)
            return Until(quote.ToString(), "The string");

        var value = new StringBuilder();
        while (Current != quote || Ahead(1) == quote)
        {
            if (AtEnd)
                throw Error("The string is not closed.", start);
            if (Current == quote)
                Position++;
            AppendCharacter(value);
        }

        Position++;
        return value.ToString();
    }

    /// <summary>Takes one character of XQuery text, a line end or a reference.</summary>
    public void AppendCharacter(StringBuilder value)
    {
        if (Current == '&')
            value.Append(Reference());
        else if (TakeRaw("\r\n") || TakeRaw("\r"))
            value.Append('\n');
        else if (Lexical.IsCharacter(Current) || char.IsSurrogate(Current))
            value.Append(text[Position++]);
        else
            throw Error("XML does not allow this character.", Position);
    }

    /// <summary>Takes the text up to a terminator, and the terminator.</summary>
    public string Until(string terminator, string what)
    {
        int start = Position, end = text.IndexOf(terminator, Position, StringComparison.Ordinal);
        if (end < 0)
            throw Error($"{what} is not closed.", start - 1);
        Position = end + terminator.Length;
        string value = text.Substring(start, end - start);
        return language == Language.XPath1 ? value : value.Replace("\r\n", "\n").Replace('\r', '\n');
    }

    public QueryException Error(string reason, int offset, string code = ErrorCodes.Syntax) =>
        new QueryException(code, reason).At(text, Math.Min(offset, text.Length));

    public QueryException Expected(string what)
    {
        int length = 1;
        while (length < 30 && Lexical.IsNamePart(Current) && Lexical.IsNamePart(Ahead(length)))
            length++;
        string found = AtEnd ? "the end of the expression" : $"'{text.Substring(Position, length)}'";
        return Error($"Expected {what}, but found {found}.", Position);
    }

    private string BracedUri(int start)
    {
        var uri = new StringBuilder();
        while (!TakeRaw("}"))
        {
            if (AtEnd || Current == '{')
                throw Error("The namespace URI is not closed.", start);
            AppendCharacter(uri);
        }

        return string.Join(" ", uri.ToString().Split(Lexical.Spaces, StringSplitOptions.RemoveEmptyEntries));
    }

    private bool ContinuesName(int distance) =>
        Lexical.IsNamePart(Ahead(distance)) || (Ahead(distance) == ':' && Lexical.IsNameStart(Ahead(distance + 1)));

    private string From(int start) => text.Substring(start, Position - start);

    private void SkipDigits()
    {
        while (Lexical.IsDigit(Current))
            Position++;
    }

    private string Reference()
    {
        int start = Position++;
        var style = TakeRaw("#x") ? NumberStyles.AllowHexSpecifier : TakeRaw("#") ? NumberStyles.None : (NumberStyles?)null;
        int nameStart = Position;
        while (Lexical.IsNamePart(Current))
            Position++;
        string name = From(nameStart);
        bool closed = TakeRaw(";");
        if (closed && style is { } digits && long.TryParse(name, digits, CultureInfo.InvariantCulture, out long code))
        {
            return Lexical.IsCharacter(code)
                ? char.ConvertFromUtf32((int)code)
                : throw Error("The reference names a character that XML does not allow.", start, "XQST0090");
        }

        return (closed && style is null ? name : "") switch
        {
            "lt" => "<",
            "gt" => ">",
            "amp" => "&",
            "quot" => "\"",
            "apos" => "'",
            _ => throw Error("'&' must start a reference; write '&amp;' for the character itself.", start),
        };
    }
}
