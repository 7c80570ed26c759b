// It tries the choices depth first. Once that has taken a while, it remembers each choice that it has made at each position, and
// makes none twice, so the time is at most the pattern's size times the text's. A back-reference makes the outcome depend on the
// way there as well, so then nothing is remembered, and only the query's time limit or a cancellation ends a hopeless match.

using System.Collections;

namespace ActorXml.Core.Query;

/// <summary>Finds the matches of a pattern in one text, from left to right.</summary>
internal sealed class PatternMatcher(Pattern pattern, string text, Run run)
{
    private const int StepsBetweenPolls = 4096, StepsPerCharacter = 8, Unset = -1, BytesPerWayBack = 12;

    private readonly int[] _registers = new int[pattern.Registers];
    private WayBack[] _waysBack = [];
    private BitArray? _tried;
    private int _depth, _from, _untilPoll = StepsBetweenPolls;
    private long _steps;

    /// <summary>Where the last match begins.</summary>
    public int Start => _registers[0];

    public int End => _registers[1];

    /// <summary>Empty for a group that took no part in the last match.</summary>
    public ReadOnlySpan<char> Group(int group) =>
        group <= pattern.Groups && _registers[2 * group] is not Unset and var start && _registers[(2 * group) + 1] >= start ? text.AsSpan(start.._registers[(2 * group) + 1]) : [];

    /// <summary>Finds the first match after the last, which must not have been empty.</summary>
    public bool MoveNext()
    {
        Array.Fill(_registers, Unset);
        _depth = 0;

        // What the last match tried where it ended has not failed.
        for (int place = 0; _tried is not null && place < pattern.Places; place++)
            _tried[(_from * pattern.Places) + place] = false;

        for (int start = NextStart(_from); start >= 0; start = NextStart(start))
        {
            if (MatchAt(start) is >= 0 and var end)
            {
                (_registers[0], _registers[1], _from) = (start, end, end);
                return true;
            }

            if (start == text.Length || pattern.Steps[0].Op == MatchOp.TextStart)
                break;
            CodePoints.Take(text, ref start);
        }

        return false;
    }

    /// <summary>The first position from this one on at which a match may begin, or -1.</summary>
    private int NextStart(int from)
    {
        if (pattern.Prefix.Length > 0)
            return text.IndexOf(pattern.Prefix, from, StringComparison.Ordinal);
        if (pattern.First is not { } first)
            return from;
        for (int next = from; next < text.Length; from = next)
        {
            CountStep();
            if (first.Contains(CodePoints.Take(text, ref next)))
                return from;
        }

        return -1;
    }

    /// <summary>Gives the end of the match, or -1.</summary>
    private int MatchAt(int position)
    {
        var steps = pattern.Steps;
        for (int next = 0; steps[next].Op != MatchOp.Match;)
        {
            CountStep();
            if (!Take(steps[next++], ref next, ref position) && !GoBack(ref next, ref position))
                return -1;
        }

        return position;
    }

    private bool Take(in MatchStep step, ref int next, ref int position)
    {
        switch (step.Op)
        {
            case MatchOp.Character:
                return TakeOne(step.Set!, ref position);
            case MatchOp.Run:
                return TakeRun(step, next, ref position);
            case MatchOp.Choice when IsFirstTry(step, position):
                Offer(step.B, position);
                next = step.A;
                return true;
            case MatchOp.Jump:
                next = step.A;
                return true;
            case MatchOp.Note:
                Push(new(~step.A, _registers[step.A], 0));
                _registers[step.A] = position;
                return true;
            case MatchOp.LeaveIfStuck:
                next = _registers[step.A] == position ? step.B : next;
                return true;
            case MatchOp.BackReference:
                var captured = Group(step.A);
                position += captured.Length;
                _untilPoll -= Math.Min(captured.Length, StepsBetweenPolls);
                return text.AsSpan(position - captured.Length).StartsWith(captured, pattern.IgnoresCase ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal);
            default:
                return IsAt(step.Op, position);
        }
    }

    /// <summary>No line starts after a line end that ends the text.</summary>
    private bool IsAt(MatchOp anchor, int position) => anchor switch
    {
        MatchOp.TextStart => position == 0,
        MatchOp.TextEnd => position == text.Length,
        MatchOp.LineStart => position == 0 || (position < text.Length && text[position - 1] == '\n'),
        MatchOp.LineEnd => position < text.Length ? text[position] == '\n' : !text.EndsWith('\n'),
        _ => false,
    };

    private bool TakeOne(CharSet set, ref int position) => position < text.Length && set.Contains(CodePoints.Take(text, ref position));

    /// <summary>Offers each length that may do, and then fails, so that the longest is tried first.</summary>
    private bool TakeRun(in MatchStep step, int next, ref int position)
    {
        bool isUnbounded = step.B == int.MaxValue;
        if (!isUnbounded && !IsFirstTry(step, position))
            return false;
        for (int count = 0; ; count++)
        {
            CountStep();
            if (count >= step.A)
            {
                if (isUnbounded && !IsFirstTry(step, position))
                    return false;
                Offer(next, position);
            }

            if (count == step.B || !TakeOne(step.Set!, ref position))
                return false;
        }
    }

    private bool IsFirstTry(in MatchStep step, int position)
    {
        if (_tried is null)
            return true;
        int bit = (position * pattern.Places) + step.Place;
        return !_tried[bit] && (_tried[bit] = true);
    }

    private void Offer(int step, int position)
    {
        if (_depth > 0 && _waysBack[_depth - 1] is var top && top.Step == step && top.Last == position - 1)
            _waysBack[_depth - 1].Last = position;
        else
            Push(new(step, position, position));
    }

    private void Push(WayBack way)
    {
        if (_depth == _waysBack.Length)
        {
            int more = Math.Clamp(_depth, 4, Array.MaxLength - _depth);
            run.Budget.Charge((long)more * BytesPerWayBack);
            Array.Resize(ref _waysBack, _depth + more);
        }

        _waysBack[_depth++] = way;
    }

    /// <summary>False if no choice is left.</summary>
    private bool GoBack(ref int next, ref int position)
    {
        for (; _depth > 0 && _waysBack[_depth - 1] is { Step: < 0 } note; _depth--)
            _registers[~note.Step] = note.First;
        if (_depth == 0)
            return false;
        ref var way = ref _waysBack[_depth - 1];
        (next, position) = (way.Step, way.Last--);
        _depth -= way.Last < way.First ? 1 : 0;
        return true;
    }

    private void CountStep()
    {
        if (--_untilPoll <= 0)
            Pause();
    }

    private void Pause()
    {
        run.Poll();
        _untilPoll = StepsBetweenPolls;
        _steps += StepsBetweenPolls;
        long bits = (text.Length + 1L) * pattern.Places;
        if (_tried is not null || pattern.HasBackReferences || _steps < Math.Max((long)StepsPerCharacter * text.Length, bits / 64) || bits > int.MaxValue)
            return;
        run.Budget.Charge(bits / 8);
        _tried = new((int)bits);
    }

    /// <summary>A step to go on at, from each of some neighbouring positions, the last first. Or the complement of a register, with its former value as the first.</summary>
    private record struct WayBack(int Step, int First, int Last);
}
