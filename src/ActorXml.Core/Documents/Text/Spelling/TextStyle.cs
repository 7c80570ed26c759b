using System.Buffers;

namespace ActorXml.Core.Documents;

/// <summary>The values are part of the storage format.</summary>
internal enum EmptyElementForm : byte
{
    Tight = 0,
    Spaced = 1,
    Paired = 2,
}

/// <summary>A document's way with one character in text or in attribute values: a reference, or the character itself.</summary>
internal readonly record struct EscapeHabit(bool InAttribute, char Character, string Form);

/// <summary>
/// How a document writes things regularly. Parser and writer both ask here, so a node that follows the style needs no
/// spelling. Stored documents rely on these answers: they are part of the storage format.
/// </summary>
internal sealed class TextStyle
{
    private readonly string?[] _inText = new string?[0x80];
    private readonly string?[] _inAttribute = new string?[0x80];
    private readonly IReadOnlyList<EscapeHabit> _habits;
    private readonly bool _decimalReferences;

    public TextStyle(string lineEnd, char quote, EmptyElementForm emptyForm, bool decimalReferences, IReadOnlyList<EscapeHabit> habits)
    {
        LineEnd = lineEnd;
        Quote = quote;
        EmptyForm = emptyForm;
        _decimalReferences = decimalReferences;
        _habits = habits;

        foreach (var table in new[] { _inText, _inAttribute })
            (table['<'], table['>'], table['&'], table['\r']) = ("&lt;", "&gt;", "&amp;", "&#13;");
        (_inAttribute['\t'], _inAttribute['\n']) = ("&#9;", "&#10;");
        _inText['\n'] = lineEnd == "\n" ? null : lineEnd;
        foreach (var habit in habits)
            (habit.InAttribute ? _inAttribute : _inText)[habit.Character] = habit.Form.Length == 1 ? null : habit.Form;
    }

    public static TextStyle Default { get; } = new("\n", '"', EmptyElementForm.Tight, false, []);

    /// <summary>Every character that an attribute value may not show as it is.</summary>
    public static SearchValues<char> AttributeStops { get; } = SearchValues.Create("<>&\"'\t\n\r");

    /// <summary>Every character that text in this style may not show as it is, and the bracket that may start <c>]]&gt;</c>.</summary>
    public SearchValues<char> TextStops => field ??= SearchValues.Create([.. "<>&]\r", .. "\"'\n".Where(c => _inText[c] is not null)]);

    public string LineEnd { get; }

    public char Quote { get; }

    public char OtherQuote => Quote == '"' ? '\'' : '"';

    public EmptyElementForm EmptyForm { get; }

    /// <summary>What stands before the slash of an empty element, or null if that has an end tag instead.</summary>
    public string? SpaceBeforeSlash => EmptyForm switch { EmptyElementForm.Tight => "", EmptyElementForm.Spaced => " ", _ => null };

    public static TextStyle Read(ref ByteReader reader)
    {
        var (lineEnd, quote, emptyForm, decimalReferences) = (reader.Text(), (char)reader.Byte(), (EmptyElementForm)reader.Byte(), reader.Flag());
        var habits = new EscapeHabit[reader.Count()];
        for (int i = 0; i < habits.Length; i++)
            habits[i] = new EscapeHabit(reader.Flag(), (char)reader.Byte(), reader.Text());
        if (lineEnd is not ("\n" or "\r\n" or "\r") || quote is not ('"' or '\'') || !Enum.IsDefined(emptyForm) || habits.Any(h => h.Character >= 0x80))
            throw new StoreDamagedException("a document's style is not one that can be written");
        return new TextStyle(lineEnd, quote, emptyForm, decimalReferences, habits);
    }

    public bool IsSameAs(TextStyle other) => Digests.OfWritten(Write) == Digests.OfWritten(other.Write);

    public TextStyle WithLineEnd(string lineEnd) => new(lineEnd, Quote, EmptyForm, _decimalReferences, _habits);

    public void Write(ByteWriter writer)
    {
        writer.Text(LineEnd);
        writer.Byte((byte)Quote);
        writer.Byte((byte)EmptyForm);
        writer.Flag(_decimalReferences);
        writer.Number(_habits.Count);
        foreach (var habit in _habits)
        {
            writer.Flag(habit.InAttribute);
            writer.Byte((byte)habit.Character);
            writer.Text(habit.Form);
        }
    }

    /// <summary>What stands for the character in text, or null if it stands for itself.</summary>
    public string? InText(int codePoint, TextEncoding encoding) =>
        codePoint < 0x80 ? _inText[codePoint] : encoding.CanWrite(codePoint) ? null : Reference(codePoint);

    /// <summary>What stands for the character between these quotes, or null if it stands for itself.</summary>
    public string? InAttribute(int codePoint, char quote, TextEncoding encoding) => codePoint < 0x80
        ? _inAttribute[codePoint] ?? (codePoint != quote ? null : quote == '"' ? "&quot;" : "&apos;")
        : InText(codePoint, encoding);

    private string Reference(int codePoint) =>
        _decimalReferences ? FormattableString.Invariant($"&#{codePoint};") : FormattableString.Invariant($"&#x{codePoint:X};");
}
