namespace ActorXml.Core;

/// <summary>Shows versions of a value, each in one short line.</summary>
internal static class Excerpts
{
    private const int MaxLength = 200, Context = 40;

    /// <summary>Long values start shortly before the first place at which any two differ. Control characters are shown as escapes.</summary>
    public static string[] Of(params string?[] values)
    {
        string[] present = [.. values.OfType<string>()];
        int common = present.Length < 2 || Array.TrueForAll(present, value => value.Length <= MaxLength) ? 0 : present.Min(value => value.AsSpan().CommonPrefixLength(present[0]));
        return Array.ConvertAll(values, value => value is null ? "(none)" : Line(value, Math.Max(0, common - Context)));
    }

    private static string Line(string value, int start)
    {
        int Whole(int at) => at < value.Length && char.IsLowSurrogate(value[at]) ? at + 1 : at;
        int end = Whole(Math.Min(value.Length, start + MaxLength));
        string shown = string.Concat(value[Whole(start)..end].Select(letter => letter switch
        {
            '\n' => "\\n",
            '\r' => "\\r",
            '\t' => "\\t",
            _ => char.IsControl(letter) ? $"\\u{(int)letter:x4}" : $"{letter}",
        }));
        return value.Length == 0 ? "(empty)" : $"{(start > 0 ? "…" : "")}{shown}{(end < value.Length ? "…" : "")}";
    }
}
