// .NET's Regex is not used, because it sees a character above U+FFFF as two, and a match cannot be cancelled.

using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace ActorXml.Core.Query;

internal enum MatchOp : byte
{
    /// <summary>Takes one character of the set.</summary>
    Character,

    /// <summary>Takes from A to B characters of the set, as many as it can.</summary>
    Run,

    /// <summary>Goes on at step A, and if that fails at step B.</summary>
    Choice,
    Jump,

    /// <summary>Notes the position in register A.</summary>
    Note,

    /// <summary>Leaves a loop for step B if the position is still that in register A.</summary>
    LeaveIfStuck,
    BackReference,
    TextStart,
    TextEnd,
    LineStart,
    LineEnd,
    Match,
}

/// <summary>The place is its number among the steps that choose, under which a matcher remembers where it has failed.</summary>
internal readonly record struct MatchStep(MatchOp Op, int A = 0, int B = 0, CharSet? Set = null, int Place = 0);

/// <summary>A regular expression, compiled into steps for a <see cref="PatternMatcher"/>. Group g begins and ends in registers 2g and 2g + 1.</summary>
internal sealed class Pattern
{
    private const int CacheSize = 256, MaxCachedSteps = 2000, MaxSteps = 200_000;

    private static readonly ConcurrentDictionary<(string Text, string Flags), Pattern> Cache = [];

    private readonly List<MatchStep> _steps = [];
    private int _partsAdded;

    private Pattern(string text, string flags)
    {
        var parser = new PatternParser(text, flags);
        var whole = parser.Parse();
        Groups = parser.Groups;
        Registers = 2 * (Groups + 1);
        IgnoresCase = flags.Contains('i');
        Add(whole);
        Emit(new(MatchOp.Match));
        Steps = [.. _steps];
        HasBackReferences = Array.Exists(Steps, step => step.Op == MatchOp.BackReference);
        var leading = Steps.Where(step => step.Op != MatchOp.Note).TakeWhile(step => step is { Op: MatchOp.Character, Set.Only: not null and not (>= 0xD800 and <= 0xDFFF) });
        Prefix = string.Concat(leading.Select(step => char.ConvertFromUtf32(step.Set!.Only!.Value)));
        First = Steps.First(step => step.Op != MatchOp.Note) is { Op: MatchOp.Character } or { Op: MatchOp.Run, A: > 0 } ? Steps.First(step => step.Set is not null).Set : null;
    }

    public MatchStep[] Steps { get; }

    public int Groups { get; }

    public int Registers { get; private set; }

    /// <summary>How many of the steps choose.</summary>
    public int Places { get; private set; }

    public bool IgnoresCase { get; }

    public bool HasBackReferences { get; }

    /// <summary>Every match starts with this text.</summary>
    public string Prefix { get; }

    /// <summary>Every match starts with one of these, if that is known.</summary>
    public CharSet? First { get; }

    public static Pattern Of(string text, string flags)
    {
        if (Cache.TryGetValue((text, flags), out var known))
            return known;
        if (flags.AsSpan().ContainsAnyExcept("smixq"))
            throw new QueryException("FORX0001", $"The flags of a regular expression are s, m, i, x and q, not '{flags}'.");
        var pattern = text.Length <= MaxSteps ? new Pattern(text, flags) : throw TooLarge();
        if (Cache.Count >= CacheSize)
            Cache.Clear();
        return pattern.Steps.Length + text.Length <= MaxCachedSteps ? Cache[(text, flags)] = pattern : pattern;
    }

    public static QueryException TooLarge() => new(ErrorCodes.Limit, "The regular expression is too long, nests too deeply or repeats a group too often.");

    private void Add(PatternPart part)
    {
        // An empty group makes no step, however often it is repeated.
        if (++_partsAdded > 2 * MaxSteps || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw TooLarge();
        switch (part)
        {
            case OneOf one:
                Emit(new(MatchOp.Character, Set: one.Set));
                break;
            case SingleStep single:
                Emit(single.Step);
                break;
            case InTurn sequence:
                sequence.Parts.ForEach(Add);
                break;
            case Captured captured:
                Emit(new(MatchOp.Note, 2 * captured.Group));
                Add(captured.Inner);
                Emit(new(MatchOp.Note, (2 * captured.Group) + 1));
                break;
            case EitherOf either:
                AddBranches(either.Branches);
                break;
            case Repeated { Inner: OneOf one, IsGreedy: true } run:
                Emit(new(MatchOp.Run, run.Least, run.Most, one.Set, Places++));
                break;
            case Repeated repeated:
                AddRepeats(repeated);
                break;
        }
    }

    private void AddBranches(List<PatternPart> branches)
    {
        List<int> jumps = [];
        foreach (var branch in branches[..^1])
        {
            int choice = Emit(default);
            Add(branch);
            jumps.Add(Emit(default));
            Choose(choice, prefersNext: true);
        }

        Add(branches[^1]);
        jumps.ForEach(jump => _steps[jump] = new(MatchOp.Jump, _steps.Count));
    }

    private void AddRepeats(Repeated repeated)
    {
        for (int i = 0; i < repeated.Least; i++)
            Add(repeated.Inner);
        if (repeated.Most == int.MaxValue)
        {
            AddLoop(repeated);
            return;
        }

        List<int> choices = [];
        for (int i = repeated.Least; i < repeated.Most; i++)
        {
            choices.Add(Emit(default));
            Add(repeated.Inner);
        }

        choices.ForEach(choice => Choose(choice, repeated.IsGreedy));
    }

    private void AddLoop(Repeated repeated)
    {
        int register = Registers++, choice = Emit(default);
        Emit(new(MatchOp.Note, register));
        Add(repeated.Inner);
        Emit(new(MatchOp.LeaveIfStuck, register, _steps.Count + 2));
        Emit(new(MatchOp.Jump, choice));
        Choose(choice, repeated.IsGreedy);
    }

    /// <summary>Makes an earlier step a choice between the one after it and the one that is emitted next.</summary>
    private void Choose(int at, bool prefersNext) => _steps[at] = prefersNext ? new(MatchOp.Choice, at + 1, _steps.Count, Place: Places++) : new(MatchOp.Choice, _steps.Count, at + 1, Place: Places++);

    private int Emit(MatchStep step)
    {
        _steps.Add(_steps.Count < MaxSteps ? step : throw TooLarge());
        return _steps.Count - 1;
    }
}
