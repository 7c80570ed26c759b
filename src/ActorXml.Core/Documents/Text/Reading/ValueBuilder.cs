using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>Collects a value and, beside it, its spelling. Several values can follow each other, as those of one tag do.</summary>
internal sealed class ValueBuilder(InputStack input)
{
    private readonly int _maxLength = input.Limits.MaxTextLength;
    private char[] _chars = new char[256];
    private int _start;

    // The steps so far cover the value up to here.
    private int _covered;

    // The end of a CDATA section is noted only if something follows it.
    private int _sectionEnd = -1;

    public int Length { get; private set; }

    public ReadOnlySpan<char> Value => _chars.AsSpan(0, Length);

    public ByteWriter Steps { get; } = new();

    public void Clear()
    {
        Length = Steps.Length = 0;
        StartNext();
    }

    public void StartNext() => (_start, _covered, _sectionEnd) = (Length, Length, -1);

    /// <summary>Takes back the current value, and the steps from the given one on.</summary>
    public void Rewind(int steps) => (Length, _covered, Steps.Length) = (_start, _start, steps);

    /// <summary>Text that the writer will write as the source did, or whose spelling comes by <see cref="Spell"/>.</summary>
    public void Add(ReadOnlySpan<char> text)
    {
        if (text.IsEmpty)
            return;
        if (_sectionEnd >= 0)
            NoteSectionEnd();
        if (text.Length > _maxLength - (Length - _start) || text.Length > Array.MaxLength - Length)
            throw input.Current.Error(LimitFaults.TextLength(_maxLength));
        if (text.Length > _chars.Length - Length)
            Array.Resize(ref _chars, (int)Math.Clamp(2L * _chars.Length, Length + text.Length, Array.MaxLength));
        text.CopyTo(_chars.AsSpan(Length));
        Length += text.Length;
    }

    public void Add(int codePoint)
    {
        Span<char> units = stackalloc char[2];
        Add(units[..new Rune(codePoint).EncodeToUtf16(units)]);
    }

    /// <summary>A character of the document, with how it is written and how the writer would write it (null: as itself).</summary>
    public void Add(int codePoint, ReadOnlySpan<char> written, string? regular)
    {
        int start = Length;
        Add(codePoint);
        if (!written.SequenceEqual(regular is null ? Value[start..] : regular))
            Spell(start, written);
    }

    /// <summary>Text in which only line ends mean anything.</summary>
    public void AddLines(ReadOnlySpan<char> text, string regularLineEnd)
    {
        while (input.Current.Entity is null && (regularLineEnd == "\n" ? text.IndexOf('\r') : text.IndexOfAny('\r', '\n')) is >= 0 and var at)
        {
            int length = text[at..].StartsWith("\r\n") ? 2 : 1;
            Add(text[..at]);
            Add('\n', text.Slice(at, length), regularLineEnd);
            text = text[(at + length)..];
        }

        Add(text);
    }

    /// <summary>Notes that the value from this place on was written so.</summary>
    public void Spell(int start, ReadOnlySpan<char> written)
    {
        CoverUpTo(start).Step(SpellingOp.Literal, written, Length - start);
        _covered = Length;
    }

    /// <summary>The steps, ready for one that belongs at the present end of the value.</summary>
    public ByteWriter StepsHere() => CoverUpTo(Length);

    public void EndSection() => _sectionEnd = Length;

    private ByteWriter CoverUpTo(int end)
    {
        if (_sectionEnd >= 0)
            NoteSectionEnd();
        if (end > _covered)
            Steps.Step(SpellingOp.Run, end - _covered);
        _covered = end;
        return Steps;
    }

    private void NoteSectionEnd()
    {
        (int end, _sectionEnd) = (_sectionEnd, -1);
        CoverUpTo(end).Step(SpellingOp.CloseCData);
    }
}
