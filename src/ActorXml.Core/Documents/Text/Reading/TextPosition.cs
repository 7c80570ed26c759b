namespace ActorXml.Core.Documents;

/// <summary>How many line ends, and characters since the last of them, lie before a place.</summary>
internal readonly record struct TextPosition(long Lines, long Columns, bool AfterCarriageReturn)
{
    public TextPosition After(ReadOnlySpan<char> text)
    {
        if (text.IsEmpty)
            return this;
        int returns = text.Count('\r');
        int pairs = (returns == 0 ? 0 : text.Count("\r\n")) + (AfterCarriageReturn && text[0] == '\n' ? 1 : 0);
        int last = text.LastIndexOfAny('\r', '\n');
        return new(Lines + returns + text.Count('\n') - pairs, last < 0 ? Columns + text.Length : text.Length - last - 1, text[^1] == '\r');
    }
}
