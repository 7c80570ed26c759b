using System.Runtime.CompilerServices;
using System.Text;

namespace ActorXml.Core.Query;

internal abstract record PatternPart;

internal sealed record OneOf(CharSet Set) : PatternPart;

internal sealed record InTurn(List<PatternPart> Parts) : PatternPart;

internal sealed record EitherOf(List<PatternPart> Branches) : PatternPart;

internal sealed record Captured(int Group, PatternPart Inner) : PatternPart;

/// <summary>Without a bound, the most is <see cref="int.MaxValue"/>.</summary>
internal sealed record Repeated(PatternPart Inner, int Least, int Most, bool IsGreedy) : PatternPart;

/// <summary>An anchor or a back-reference.</summary>
internal sealed record SingleStep(MatchStep Step) : PatternPart;

/// <summary>Reads a regular expression of XML Schema, with XPath's additions: anchors, reluctant quantifiers, back-references and <c>(?:</c>.</summary>
internal sealed class PatternParser(string pattern, string flags)
{
    private const int End = -1, MaxClassNesting = 16;
    private const string SelfEscaping = @"\|.?*+(){}-[]^$";

    private readonly string _text = flags.Contains('x') && !flags.Contains('q') ? WithoutSpaces(pattern) : pattern;
    private readonly bool _ignoresCase = flags.Contains('i');
    private readonly Dictionary<int, CharSet> _literals = [];
    private readonly HashSet<int> _closedGroups = [];
    private int _at;

    public int Groups { get; private set; }

    private int Current => _at < _text.Length ? _text[_at] : End;

    public PatternPart Parse()
    {
        if (flags.Contains('q'))
            return new InTurn([.. _text.EnumerateRunes().Select(rune => Literal(rune.Value))]);
        var whole = Branches();
        return Current == End ? whole : throw Invalid("a ')' closes no group");
    }

    private static string WithoutSpaces(string pattern)
    {
        var kept = new StringBuilder();
        int classes = 0;
        bool isEscaped = false;
        foreach (char c in pattern)
        {
            if (classes <= 0 && Lexical.IsSpace(c))
                continue;
            classes += isEscaped ? 0 : c == '[' ? 1 : c == ']' ? -1 : 0;
            isEscaped = !isEscaped && c == '\\';
            kept.Append(c);
        }

        return kept.ToString();
    }

    private PatternPart Branches()
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw Pattern.TooLarge();
        List<PatternPart> branches = [];
        do
        {
            List<PatternPart> pieces = [];
            while (Current is not (End or '|' or ')'))
                pieces.Add(Quantified(Atom()));
            branches.Add(pieces is [var only] ? only : new InTurn(pieces));
        }
        while (Take("|"));
        return branches is [var single] ? single : new EitherOf(branches);
    }

    private PatternPart Quantified(PatternPart atom)
    {
        (int Least, int Most)? counts = Take("?") ? (0, 1) : Take("*") ? (0, int.MaxValue) : Take("+") ? (1, int.MaxValue) : Take("{") ? Counts() : null;
        return counts is var (least, most) ? new Repeated(atom, least, most, IsGreedy: !Take("?")) : atom;
    }

    private (int Least, int Most) Counts()
    {
        int? least = Number(), most = Take(",") ? Number() ?? int.MaxValue : least;
        return least <= most && Take("}") ? (least!.Value, most!.Value) : throw Invalid("a count is written {2}, {2,} or {2,5}");
    }

    private int? Number()
    {
        long? number = null;
        while (Current is >= '0' and <= '9')
            number = Math.Min(int.MaxValue, ((number ?? 0) * 10) + (Next() - '0'));
        return (int?)number;
    }

    private PatternPart Atom() => Next() switch
    {
        '(' => Group(),
        '[' => new OneOf(Class(depth: 1)),
        '.' => new OneOf(flags.Contains('s') ? new(_ => true) : new(code => code is not ('\n' or '\r'))),
        '^' => new SingleStep(new(flags.Contains('m') ? MatchOp.LineStart : MatchOp.TextStart)),
        '$' => new SingleStep(new(flags.Contains('m') ? MatchOp.LineEnd : MatchOp.TextEnd)),
        '\\' when Current is >= '1' and <= '9' => BackReference(),
        '\\' => EscapedCharacter() is { } code ? Literal(code) : new OneOf(EscapedSet()),
        ('?' or '*' or '+' or '{' or '}' or ']') and var special => throw Invalid($"write \\{(char)special} for the character itself"),
        var code => Literal(code),
    };

    private OneOf Literal(int code) => new(_literals.TryGetValue(code, out var known) ? known : _literals[code] = CharSet.Of(code, _ignoresCase));

    private PatternPart Group()
    {
        int group = Take("?:") ? 0 : Current == '?' ? throw Invalid("the only group that starts with '(?' is '(?:'") : ++Groups;
        var inner = Branches();
        if (!Take(")"))
            throw Invalid("a group is not closed");
        _closedGroups.Add(group);
        return group == 0 ? inner : new Captured(group, inner);
    }

    /// <summary>A further digit belongs to the number only if so many groups have begun.</summary>
    private SingleStep BackReference()
    {
        int group = Next() - '0';
        while (Current is >= '0' and <= '9' && (group * 10) + (Current - '0') <= Groups)
            group = (group * 10) + (Next() - '0');
        return _closedGroups.Contains(group) ? new(new(MatchOp.BackReference, group)) : throw Invalid($"group {group} does not end before \\{group}");
    }

    private CharSet Class(int depth)
    {
        bool isNegated = Take("^");
        List<(int First, int Last)> ranges = [];
        List<CharSet> sets = [];
        do
        {
            if (Sees("-["))
                throw Invalid("a class has nothing to subtract from");
            if (ClassCharacter() is not { } first)
                sets.Add(EscapedSet());
            else
                ranges.Add((first, Sees("-]") || Sees("-[") || Sees("--[") || !Take("-") ? first : RangeEnd(first)));
        }
        while (Current != ']' && !Sees("-["));

        var subtracted = !Take("-[") ? null : depth < MaxClassNesting ? Class(depth + 1) : throw Pattern.TooLarge();
        if (!Take("]"))
            throw Invalid("a class must end after what it subtracts");
        bool ignoresCase = _ignoresCase;
        return new(code => Has(ranges, sets, code, ignoresCase) != isNegated && subtracted?.Contains(code) != true);
    }

    /// <summary>Case is ignored for characters and ranges, but not for categories.</summary>
    private static bool Has(List<(int First, int Last)> ranges, List<CharSet> sets, int code, bool ignoresCase)
    {
        foreach (int variant in (ignoresCase ? UnicodeClasses.CasesOf(code) : null) ?? new ReadOnlySpan<int>(in code))
        {
            foreach (var (first, last) in ranges)
            {
                if (variant >= first && variant <= last)
                    return true;
            }
        }

        foreach (var set in sets)
        {
            if (set.Contains(code))
                return true;
        }

        return false;
    }

    private int RangeEnd(int first) => Current != '-' && ClassCharacter() is { } last && last >= first ? last : throw Invalid("a range leads from one character to a later one");

    /// <summary>Null at the escape of a set, whose backslash it has taken.</summary>
    private int? ClassCharacter() => Next() switch
    {
        End => throw Invalid("a class is not closed"),
        '[' or ']' => throw Invalid("a bracket must be escaped"),
        '\\' => EscapedCharacter(),
        var code => code,
    };

    private int? EscapedCharacter() => Take("n") ? '\n' : Take("r") ? '\r' : Take("t") ? '\t' : Current != End && SelfEscaping.Contains((char)Current) ? Next() : null;

    private CharSet EscapedSet()
    {
        char letter = Current == End ? throw Invalid("it ends in a backslash") : _text[_at++];
        if (letter is not ('p' or 'P'))
            return UnicodeClasses.Escaped(letter) ?? throw Invalid($"there is no escape \\{letter}");
        int end = _text.IndexOf('}', _at);
        string name = Take("{") && end > 0 ? _text[_at..end] : throw Invalid($"a category is written \\{letter}{{Lu}}");
        _at = end + 1;
        var set = UnicodeClasses.Named(name) ?? throw Invalid($"there is no category or block '{name}'");
        return letter == 'p' ? set : set.Complement();
    }

    private int Next() => _at < _text.Length ? CodePoints.Take(_text, ref _at) : End;

    private bool Sees(string symbol) => _text.AsSpan(_at).StartsWith(symbol);

    private bool Take(string symbol)
    {
        bool isThere = Sees(symbol);
        _at += isThere ? symbol.Length : 0;
        return isThere;
    }

    private QueryException Invalid(string why) => new("FORX0002", $"The regular expression '{pattern}' is not valid: {why}.");
}
