using System.Globalization;

namespace ActorXml.Core.Comparing;

/// <summary>A word or a run of white space, as <see cref="MarkedText"/>, or a node among them by its identity.</summary>
/// <param name="Text">Empty for a node.</param>
/// <param name="IsInSection">Whether it stands in a CDATA section, where the same characters mean something else.</param>
/// <param name="Node">Null for text.</param>
internal readonly record struct Word(string Text, bool IsInSection = false, TreeNode? Node = null)
{
    public bool IsSpace => Node is null && MarkedText.IsAllSpace(Text);

    public bool IsWritten => Node is null && !IsSpace;

    /// <summary>A number or an address is one word, since half of one side's and half of the other's would be neither's.</summary>
    public static IEnumerable<Word> AllIn(string text)
    {
        bool isInSection = false;
        for (int start = 0, end; start < text.Length; start = end)
        {
            end = EndOfWord(text, start);
            isInSection = text[start] == MarkedText.OpenSection || (isInSection && text[start] != MarkedText.CloseSection);
            yield return new(text[start..end], isInSection);
        }
    }

    private static int EndOfWord(string text, int start)
    {
        var unit = MarkedText.FirstUnit(text.AsSpan(start));
        if (StandsAlone(unit[0]))
            return start + 1;
        bool isSpace = MarkedText.IsSpace(unit);
        int end = start + unit.Length;
        while (end < text.Length && MarkedText.FirstUnit(text.AsSpan(end)) is var next && !StandsAlone(next[0]) && MarkedText.IsSpace(next) == isSpace)
            end += next.Length;
        return end;
    }

    /// <summary>Chinese and Japanese have no spaces, so their punctuation divides them.</summary>
    private static bool StandsAlone(char letter) =>
        letter is MarkedText.OpenSection or MarkedText.CloseSection || (letter >= '\u3000' && char.GetUnicodeCategory(letter) == UnicodeCategory.OtherPunctuation);
}
