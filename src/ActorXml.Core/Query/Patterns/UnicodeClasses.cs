using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace ActorXml.Core.Query;

/// <summary>The sets that a pattern can name, from .NET's Unicode tables.</summary>
internal static class UnicodeClasses
{
    private const int LastCased = 0x1E943, LastInNames = 0xEFFFF;

    /// <summary>In the order of <see cref="UnicodeCategory"/>.</summary>
    private static readonly string[] Categories = "Lu Ll Lt Lm Lo Mn Mc Me Nd Nl No Zs Zl Zp Cc Cf Cs Co Pc Pd Ps Pe Pi Pf Po Sm Sc Sk So Cn".Split(' ');

    /// <summary>.NET knows only the blocks below U+10000.</summary>
    private static readonly Dictionary<string, (int First, int Last)> HighBlocks = new()
    {
        ["OldItalic"] = (0x10300, 0x1032F),
        ["Gothic"] = (0x10330, 0x1034F),
        ["Deseret"] = (0x10400, 0x1044F),
        ["ByzantineMusicalSymbols"] = (0x1D000, 0x1D0FF),
        ["MusicalSymbols"] = (0x1D100, 0x1D1FF),
        ["MathematicalAlphanumericSymbols"] = (0x1D400, 0x1D7FF),
        ["MiscellaneousSymbolsandPictographs"] = (0x1F300, 0x1F5FF),
        ["Emoticons"] = (0x1F600, 0x1F64F),
        ["TransportandMapSymbols"] = (0x1F680, 0x1F6FF),
        ["SupplementalSymbolsandPictographs"] = (0x1F900, 0x1F9FF),
        ["CJKUnifiedIdeographsExtensionB"] = (0x20000, 0x2A6DF),
        ["CJKCompatibilityIdeographsSupplement"] = (0x2F800, 0x2FA1F),
        ["Tags"] = (0xE0000, 0xE007F),
        ["SupplementaryPrivateUseArea-A"] = (0xF0000, 0xFFFFF),
        ["SupplementaryPrivateUseArea-B"] = (0x100000, 0x10FFFF),
    };

    private static readonly Lazy<Dictionary<int, int[]>> Cases = new(FindCases);

    /// <summary>The set of an escape such as <c>\w</c>. Null if there is no such.</summary>
    public static CharSet? Escaped(char letter) => letter switch
    {
        's' => new(code => code is ' ' or '\t' or '\r' or '\n'),
        'i' => new(code => code > char.MaxValue ? code <= LastInNames : code == ':' || Lexical.IsNameStart((char)code)),
        'c' => new(code => code > char.MaxValue ? code <= LastInNames : code == ':' || Lexical.IsNamePart((char)code)),
        'd' => Named("Nd"),
        'w' => new(code => CategoryOf(code)[0] is not ('P' or 'Z' or 'C')),
        'S' or 'I' or 'C' or 'D' or 'W' => Escaped(char.ToLowerInvariant(letter))!.Complement(),
        _ => null,
    };

    /// <summary>A category such as <c>Lu</c> or <c>L</c>, or a block such as <c>IsGreek</c>. Null if there is no such.</summary>
    public static CharSet? Named(string name)
    {
        bool Covers(string category) => category.StartsWith(name, StringComparison.Ordinal);
        return name.StartsWith("Is", StringComparison.Ordinal) ? Block(name[2..]) : name.Length > 0 && Array.Exists(Categories, Covers) ? new(code => Covers(CategoryOf(code))) : null;
    }

    /// <summary>A character and those that differ from it only in case. Null if there are no others.</summary>
    public static int[]? CasesOf(int code) => Cases.Value.GetValueOrDefault(code);

    private static string CategoryOf(int code) => Categories[(int)CharUnicodeInfo.GetUnicodeCategory(code)];

    private static CharSet? Block(string name)
    {
        if (HighBlocks.TryGetValue(name, out var range))
            return new(code => code >= range.First && code <= range.Last);
        try
        {
            var block = new Regex($@"\p{{Is{name}}}");
            return new(code => code <= char.MaxValue && block.IsMatch([(char)code]));
        }
        catch (RegexParseException)
        {
            return null;
        }
    }

    private static Dictionary<int, int[]> FindCases()
    {
        Dictionary<int, int[]> cases = [];
        void Join(int one, int other)
        {
            if (one == other)
                return;
            int[] all = [.. (cases.GetValueOrDefault(one) ?? [one]).Union(cases.GetValueOrDefault(other) ?? [other])];
            Array.ForEach(all, member => cases[member] = all);
        }

        for (int code = 0; code <= LastCased; code++)
        {
            if (!Rune.TryCreate(code, out var rune) || Rune.GetUnicodeCategory(rune) is UnicodeCategory.OtherLetter or UnicodeCategory.OtherNotAssigned)
                continue;
            Join(code, Rune.ToLowerInvariant(rune).Value);
            Join(code, Rune.ToUpperInvariant(rune).Value);
        }

        return cases;
    }
}
