using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>
/// Writes a value by the steps of its spelling, and the rest in the document's style. Edits can bring together pieces that
/// were apart in the source, so each piece is checked against the output before it for <c>]]&gt;</c> and for CR LF.
/// </summary>
internal sealed class ValueWriter(TextOutput output, TextStyle style, EntityRestorer entities)
{
    private const string SectionStart = "<![CDATA[";
    private const string SectionEnd = "]]>";

    private readonly Utf16Buffer _literal = new();
    private Context _context;
    private char _quote;

    private enum Context
    {
        Text,
        Section,
        Attribute,
        Unescaped,
    }

    public void WriteText(ReadOnlySpan<char> value, ReadOnlySpan<byte> spelling) => Write(Context.Text, value, spelling);

    /// <summary>The value of a comment or processing instruction.</summary>
    public void WriteUnescaped(ReadOnlySpan<char> value, ReadOnlySpan<byte> spelling) => Write(Context.Unescaped, value, spelling);

    public void WriteAttribute(ReadOnlySpan<char> value, ReadOnlySpan<byte> spelling, char quote)
    {
        _quote = quote;
        Write(Context.Attribute, value, spelling);
    }

    private void Write(Context context, ReadOnlySpan<char> value, ReadOnlySpan<byte> spelling)
    {
        _context = context;
        for (var steps = new SpellingReader(spelling); steps.Next();)
        {
            if (steps.Op is SpellingOp.Run or SpellingOp.Literal)
            {
                if (steps.Count > value.Length)
                    throw new StoreDamagedException("a node's spelling is longer than its value");
                if (steps.Op == SpellingOp.Run)
                    WriteRun(value[..steps.Count]);
                else
                    WriteLiteral(_literal.Decode(steps.Bytes));
                value = value[steps.Count..];
            }
            else if (context == Context.Text && steps.Op is SpellingOp.OpenCData or SpellingOp.CloseCData)
            {
                entities.GiveUp();
                _context = steps.Op == SpellingOp.OpenCData ? Context.Section : Context.Text;
                output.Write(_context == Context.Section ? SectionStart : SectionEnd);
            }
            else if (context == Context.Text && steps.Op == SpellingOp.Entity)
            {
                entities.Start(steps);
            }
        }

        WriteRun(value);
        if (_context == Context.Section)
            output.Write(SectionEnd);
    }

    private void WriteLiteral(ReadOnlySpan<char> text)
    {
        entities.GiveUp();
        if (_context == Context.Text && text is ">" && output.EndsWith("]]"))
            text = "&gt;";
        KeepLineEndsApart(text);
        output.Write(text);
    }

    private void WriteRun(ReadOnlySpan<char> text)
    {
        if (_context == Context.Text)
            text = entities.BeforeText(text);
        while (_context != Context.Unescaped && output.Encoding.IndexOfUnwritable(text) is >= 0 and var at)
        {
            WriteWritable(text[..at]);
            Rune.DecodeFromUtf16(text[at..], out var rune, out int length);
            WriteReference(style.InText(rune.Value, output.Encoding)!);
            text = text[(at + length)..];
        }

        WriteWritable(text);
    }

    private void WriteWritable(ReadOnlySpan<char> text)
    {
        if (style.LineEnd == "\n" && _context != Context.Attribute)
            KeepLineEndsApart(text);
        while (IndexOfStop(text) is >= 0 and var at)
        {
            output.Write(text[..at]);
            WriteStop(text[at]);
            text = text[(at + 1)..];
        }

        output.Write(text);
    }

    private int IndexOfStop(ReadOnlySpan<char> text) => _context switch
    {
        Context.Text => text.IndexOfAny(style.TextStops),
        Context.Attribute => text.IndexOfAny(TextStyle.AttributeStops),
        Context.Section => text.IndexOfAny('\n', '\r', '>'),
        _ => text.IndexOf('\n'),
    };

    private void WriteStop(char c)
    {
        bool wouldEndSection = c == '>' && output.EndsWith("]]");
        if (_context == Context.Section && c == '\r')
        {
            WriteReference(style.InText(c, output.Encoding)!);
            return;
        }

        string? form = _context switch
        {
            Context.Attribute => style.InAttribute(c, _quote, output.Encoding),
            _ when c == '\n' => style.LineEnd,
            Context.Text => style.InText(c, output.Encoding) ?? (wouldEndSection ? "&gt;" : null),
            _ => wouldEndSection ? SectionEnd + SectionStart + ">" : null,
        };
        if (form is null)
            output.Write(c);
        else
            output.Write(form);
    }

    private void WriteReference(string reference) => output.Write(_context == Context.Section ? SectionEnd + reference + SectionStart : reference);

    // A lone CR and the LF after it would be read as one line end. CR CR LF is read as two.
    private void KeepLineEndsApart(ReadOnlySpan<char> next)
    {
        if (next.StartsWith('\n') && output.EndsWith("\r"))
            output.Write('\r');
    }
}
