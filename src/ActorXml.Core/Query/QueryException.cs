using System.Text;

namespace ActorXml;

/// <summary>An expression, statement or patch was refused, or failed while it ran.</summary>
public sealed class QueryException : ActorXmlException
{
    private const int ShownAround = 60;

    internal QueryException(string code, string reason)
        : this(code, reason, $"{code}: {reason}", 0, 0, 0)
    {
    }

    internal QueryException(string code, string reason, string message, int line, int column, int offset)
        : base(message)
    {
        Code = code;
        Reason = reason;
        Line = line;
        Column = column;
        Offset = offset;
    }

    /// <summary>The standard's name for the error, such as <c>XPST0003</c>, or <c>unlocated-node</c> for a patch.</summary>
    public string Code { get; }

    /// <summary>The line of the expression or patch, counted from 1, or 0 if it is not known.</summary>
    public int Line { get; }

    /// <summary>The column in that line, counted from 1, or 0 if it is not known.</summary>
    public int Column { get; }

    /// <summary>The message without code and position.</summary>
    internal string Reason { get; }

    /// <summary>The index of the faulty character in the expression.</summary>
    internal int Offset { get; }

    /// <summary>The same error with a last line of advice.</summary>
    internal QueryException With(string hint) => new(Code, Reason, $"{Message}\n{hint}", Line, Column, Offset);

    /// <summary>The same error at a position of which only the numbers are known.</summary>
    internal QueryException At(int line, int column) =>
        new(Code, Reason, FormattableString.Invariant($"{Code} at line {line}, column {column}: {Reason}"), line, column, 0);

    /// <summary>The same error with a message that quotes the expression and points into it.</summary>
    internal QueryException At(string text, int offset)
    {
        int line = 1, start = 0, end = offset;
        for (int i = 0; i < offset; i++)
        {
            if (text[i] == '\n' || (text[i] == '\r' && (i + 1 == text.Length || text[i + 1] != '\n')))
            {
                line++;
                start = i + 1;
            }
        }

        while (end < text.Length && end - offset < ShownAround && text[end] is not ('\n' or '\r'))
            end++;

        int from = Math.Max(start, offset - ShownAround), column = offset - start + 1;
        var message = new StringBuilder(At(line, column).Message).Append("\n  ");
        for (int i = from; i < end; i++)
            message.Append(char.IsControl(text[i]) ? ' ' : text[i]);
        message.Append("\n  ").Append(' ', offset - from).Append('^');
        return new QueryException(Code, Reason, message.ToString(), line, column, offset);
    }
}
