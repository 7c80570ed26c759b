using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>The three parts of ISO 8859 that .NET lacks. Each has a character for every byte, and is Latin-1 below 0xA0.</summary>
internal sealed class LatinEncoding(int codePage, string name, string upperPart) : Encoding(codePage)
{
    private const char UpperStart = '\u00A0';

    public static IReadOnlyList<LatinEncoding> All { get; } =
    [
        new(28600, "ISO-8859-10", "\u00A0ĄĒĢĪĨĶ§ĻĐŠŦŽ\u00ADŪŊ°ąēģīĩķ·ļđšŧž―ūŋĀÁÂÃÄÅÆĮČÉĘËĖÍÎÏÐŅŌÓÔÕÖŨØŲÚÛÜÝÞßāáâãäåæįčéęëėíîïðņōóôõöũøųúûüýþĸ"),
        new(28604, "ISO-8859-14", "\u00A0Ḃḃ£ĊċḊ§Ẁ©ẂḋỲ\u00AD®ŸḞḟĠġṀṁ¶ṖẁṗẃṠỳẄẅṡÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏŴÑÒÓÔÕÖṪØÙÚÛÜÝŶßàáâãäåæçèéêëìíîïŵñòóôõöṫøùúûüýŷÿ"),
        new(28606, "ISO-8859-16", "\u00A0ĄąŁ€„Š§š©Ș«Ź\u00ADźŻ°±ČłŽ”¶·žčș»ŒœŸżÀÁÂĂÄĆÆÇÈÉÊËÌÍÎÏĐŃÒÓÔŐÖŚŰÙÚÛÜĘȚßàáâăäćæçèéêëìíîïđńòóôőöśűùúûüęțÿ"),
    ];

    public override string WebName => name;

    public override int GetMaxByteCount(int charCount) => charCount;

    public override int GetMaxCharCount(int byteCount) => byteCount;

    public override int GetByteCount(char[] chars, int index, int count) => count;

    public override int GetCharCount(byte[] bytes, int index, int count) => count;

    public override int GetBytes(char[] chars, int charIndex, int charCount, byte[] bytes, int byteIndex)
    {
        for (int i = 0; i < charCount; i++)
            bytes[byteIndex + i] = Encode(chars[charIndex + i]);
        return charCount;
    }

    public override int GetChars(byte[] bytes, int byteIndex, int byteCount, char[] chars, int charIndex)
    {
        foreach (byte code in bytes.AsSpan(byteIndex, byteCount))
            chars[charIndex++] = code < UpperStart ? (char)code : upperPart[code - UpperStart];
        return byteCount;
    }

    private byte Encode(char c)
    {
        if (c < UpperStart)
            return (byte)c;
        if (upperPart.IndexOf(c) is >= 0 and var at)
            return (byte)(UpperStart + at);
        var fallback = EncoderFallback.CreateFallbackBuffer();
        fallback.Fallback(c, 0);
        return (byte)fallback.GetNextChar();
    }
}
