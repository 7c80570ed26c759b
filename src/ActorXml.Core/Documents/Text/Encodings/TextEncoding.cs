using System.Collections.Concurrent;
using System.Globalization;
using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>
/// An encoding that never guesses. Bytes that it cannot decode become <see cref="Undecodable"/>, which XML forbids, and a
/// character that it lacks throws.
/// </summary>
internal sealed class TextEncoding
{
    public const char Undecodable = '\uFFFF';

    private static readonly ConcurrentDictionary<int, TextEncoding> ByCodePage = new();

    // For each character of the basic plane, whether it can be written. Filled as asked; every filler writes the same.
    private readonly bool?[] _writable;

    private TextEncoding(Encoding encoding)
    {
        Encoding = (Encoding)encoding.Clone();
        Encoding.EncoderFallback = EncoderFallback.ExceptionFallback;
        Encoding.DecoderFallback = new DecoderReplacementFallback(Undecodable.ToString());
        UnitSize = CodePage switch { 1200 or 1201 => 2, 12000 or 12001 => 4, _ => 1 };
        IsUnicode = UnitSize > 1 || CodePage == 65001;
        _writable = IsUnicode ? [] : new bool?[0x10000];
    }

    public static TextEncoding Utf8 { get; } = Of(Encoding.UTF8);

    public Encoding Encoding { get; }

    public int CodePage => Encoding.CodePage;

    public string Name => Encoding.WebName.ToUpperInvariant();

    /// <summary>Bytes for an ASCII character.</summary>
    public int UnitSize { get; }

    /// <summary>Whether this is one of the UTFs, which have every character, each in one form.</summary>
    public bool IsUnicode { get; }

    public static TextEncoding Of(Encoding encoding) => ByCodePage.GetOrAdd(encoding.CodePage, static (_, e) => new TextEncoding(e), encoding);

    public static TextEncoding? Find(int codePage) => ByCodePage.GetValueOrDefault(codePage) ?? Find(() =>
        LatinEncoding.All.FirstOrDefault(latin => latin.CodePage == codePage)
        ?? CodePagesEncodingProvider.Instance.GetEncoding(codePage)
        ?? Encoding.GetEncoding(codePage));

    /// <summary>Takes the names that .NET knows, and those that Java and Python programs are known to write.</summary>
    public static TextEncoding? Find(string name) => name.ToUpperInvariant() switch
    {
        "UTF-8" or "UTF8" => Utf8,
        "WINDOWS-31J" or "MS932" => Find(932),
        "LATIN-1" or "ISO8859_1" => Find(28591),
        ['C', 'P', .. var digits] when int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int codePage) && codePage > 0 => Find(codePage),
        var upper => Find(() =>
            LatinEncoding.All.FirstOrDefault(latin => latin.WebName == upper)
            ?? CodePagesEncodingProvider.Instance.GetEncoding(name)
            ?? Encoding.GetEncoding(name)),
    };

    public bool CanWrite(int codePoint) =>
        IsUnicode || codePoint < 0x80 || (codePoint > 0xFFFF ? ComesBack(codePoint) : _writable[codePoint] ??= ComesBack(codePoint));

    /// <summary>The first character that this encoding lacks, or -1.</summary>
    public int IndexOfUnwritable(ReadOnlySpan<char> text)
    {
        for (int at = 0; !IsUnicode && text[at..].IndexOfAnyExceptInRange('\0', '\x7F') is >= 0 and var skipped;)
        {
            at += skipped;
            Rune.DecodeFromUtf16(text[at..], out var rune, out int length);
            if (!CanWrite(rune.Value))
                return at;
            at += length;
        }

        return -1;
    }

    private static TextEncoding? Find(Func<Encoding> lookUp)
    {
        try
        {
            return Of(lookUp());
        }
        catch (Exception e) when (e is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    private bool ComesBack(int codePoint)
    {
        var lenient = (Encoding)Encoding.Clone();
        lenient.EncoderFallback = EncoderFallback.ReplacementFallback;
        string text = char.ConvertFromUtf32(codePoint);
        return Encoding.GetString(lenient.GetBytes(text)) == text;
    }
}
