using System.Buffers;

namespace ActorXml.Core.Documents;

/// <summary>
/// Finds a document's style by counting the forms in its beginning. The sample may be cut anywhere and need not be
/// well-formed: a poor guess costs space for spellings, never bytes.
/// </summary>
internal sealed class StyleSurvey
{
    private static readonly SearchValues<char> Counted = SearchValues.Create("&>\"'");

    private readonly Dictionary<EscapeHabit, int> _escapes = [];
    private readonly int[] _emptyForms = new int[3];
    private int _singleQuoteLead;
    private int _decimalLead;

    public static TextStyle Of(ReadOnlySpan<char> sample)
    {
        var survey = new StyleSurvey();
        for (var rest = sample; rest.IndexOf('<') is >= 0 and var open;)
        {
            survey.CountEscapes(rest[..open], inAttribute: false);
            rest = rest[open..] switch
            {
                ['<', '!', '-', '-', .. var comment] => After(comment, "-->"),
                ['<', '!', '[', .. var section] => After(section, "]]>"),
                ['<', '?', .. var instruction] => After(instruction, "?>"),
                ['<', '!' or '/', .. var other] => After(other, ">"),
                var tag => survey.CountTag(tag[1..]),
            };
        }

        return new TextStyle(
            LineEndsIn(sample).MaxBy(ends => ends.Count).LineEnd,
            survey._singleQuoteLead > 0 ? '\'' : '"',
            (EmptyElementForm)Array.IndexOf(survey._emptyForms, survey._emptyForms.Max()),
            survey._decimalLead > 0,
            [.. survey._escapes.GroupBy(e => (e.Key.InAttribute, e.Key.Character)).Select(forms => forms.MaxBy(e => e.Value).Key)]);
    }

    /// <summary>Another document's style, with this one's line end if an editor has converted them all.</summary>
    public static TextStyle Following(TextStyle given, ReadOnlySpan<char> sample)
    {
        var used = Array.FindAll(LineEndsIn(sample), ends => ends.Count > 0);
        return used is [var only] && only.LineEnd != given.LineEnd ? given.WithLineEnd(only.LineEnd) : given;
    }

    private static (string LineEnd, int Count)[] LineEndsIn(ReadOnlySpan<char> sample)
    {
        // The sample may end between the two halves of a pair.
        sample = sample.EndsWith('\r') && sample.Contains('\n') ? sample[..^1] : sample;
        int pairs = sample.Count("\r\n");
        return [("\n", sample.Count('\n') - pairs), ("\r\n", pairs), ("\r", sample.Count('\r') - pairs)];
    }

    private static ReadOnlySpan<char> After(ReadOnlySpan<char> text, string end) => text.IndexOf(end) is >= 0 and var at ? text[(at + end.Length)..] : [];

    private ReadOnlySpan<char> CountTag(ReadOnlySpan<char> rest)
    {
        while (rest.IndexOfAny('"', '\'', '>') is >= 0 and var at)
        {
            var after = rest[(at + 1)..];
            if (rest[at] == '>')
            {
                if (rest[..at].EndsWith('/'))
                    _emptyForms[(int)(rest[..at].EndsWith(" /") ? EmptyElementForm.Spaced : EmptyElementForm.Tight)]++;
                else if (after.StartsWith("</"))
                    _emptyForms[(int)EmptyElementForm.Paired]++;
                return after;
            }

            int length = after.IndexOf(rest[at]);
            if (length < 0)
                break;
            _singleQuoteLead += rest[at] == '\'' ? 1 : -1;
            CountEscapes(after[..length], inAttribute: true);
            rest = after[(length + 1)..];
        }

        return [];
    }

    private void CountEscapes(ReadOnlySpan<char> rest, bool inAttribute)
    {
        for (; rest.IndexOfAny(Counted) is >= 0 and var at; rest = rest[(at + 1)..])
        {
            var form = rest.Slice(at, Math.Min(rest.Length - at, "&#x10FFFF;".Length));
            form = form[..(form[0] == '&' ? form.IndexOf(';') + 1 : 1)];
            int c = form.Length switch { 0 => -1, 1 => form[0], _ => References.CharacterOf(form) };
            if (c >= 0x80)
            {
                _decimalLead += form[2] == 'x' ? -1 : 1;
            }
            else if (c is '<' or '>' or '&' or '"' or '\'' or '\r' || (inAttribute && c is '\t' or '\n'))
            {
                var habit = new EscapeHabit(inAttribute, (char)c, form.ToString());
                _escapes[habit] = _escapes.GetValueOrDefault(habit) + 1;
            }
        }
    }
}
