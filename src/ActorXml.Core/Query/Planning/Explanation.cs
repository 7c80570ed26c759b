using System.Globalization;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>Hears how one run of a query finds its nodes, and says so in a user's words.</summary>
internal sealed class Explanation
{
    /// <summary>A part of the query that runs in a loop may search for other values each time.</summary>
    private const int MaxLinesPerPart = 3;

    private const int MaxQuoted = 100;

    private readonly Dictionary<TextSpan, Part> _parts = [];

    public void Tested(Condition condition)
    {
        var part = PartAt(condition.Span);
        part.Tests++;
        part.WhyScanned ??= condition.WhyScanned;
    }

    public void Scanned(Condition condition, string why) => PartAt(condition.Span).WhyScanned = why;

    public void Searched(Condition condition, PathPattern pattern, ValueRange range, FormattableString outcome) =>
        PartAt(condition.Span).Add($"index: {pattern.ToString().TrimStart('/')} {range}; {outcome.ToString(CultureInfo.InvariantCulture)}");

    /// <summary>A comparison that a loop asks so often that its first few searches say little of it.</summary>
    public void Repeated(TextSpan comparison) => PartAt(comparison).IsRepeated = true;

    public void Joined(Condition condition) => PartAt(condition.Span).IsJoined = true;

    public void Ranked(Ranking ranking, ValueRange leading, int found) => PartAt(ranking.Span).Add(string.Create(
        CultureInfo.InvariantCulture,
        $"index, from the {(ranking.Descending ? "highest" : "lowest")}: {ranking.Pattern.ToString().TrimStart('/')} {leading}; {found:N0} found"));

    /// <summary>For a path without predicates.</summary>
    public void Answered(TextSpan path, FormattableString how) => PartAt(path).Add(how.ToString(CultureInfo.InvariantCulture));

    /// <summary>Each part of the query's text that was heard of, and below it what was done.</summary>
    public IEnumerable<string> Lines(string text)
    {
        foreach (var (span, part) in _parts.Where(part => part.Key != default).OrderBy(part => part.Key.Start))
        {
            string quoted = string.Join(' ', CodePoints.Words(text[span.Start..span.End]));
            yield return quoted.Length > MaxQuoted ? $"{quoted[..MaxQuoted]}…" : quoted;
            foreach (string line in part.Lines())
                yield return $"  {line}";
        }
    }

    private Part PartAt(TextSpan span) => _parts.TryGetValue(span, out var part) ? part : _parts[span] = new();

    private sealed class Part
    {
        private readonly List<string> _lines = [];
        private long _more;

        public long Tests { get; set; }

        public string? WhyScanned { get; set; }

        public bool IsRepeated { get; set; }

        public bool IsJoined { get; set; }

        public void Add(string line)
        {
            if (_lines.Contains(line))
                return;
            if (_lines.Count < MaxLinesPerPart)
                _lines.Add(line);
            else
                _more++;
        }

        public IEnumerable<string> Lines()
        {
            if (IsRepeated)
            {
                yield return "scan: asked anew in each round of the loop around it";
                yield break;
            }

            string nodes = string.Create(CultureInfo.InvariantCulture, $"{Tests:N0} {(Tests == 1 ? "node" : "nodes")}");
            foreach (string line in _lines)
                yield return line;
            if (_more > 0)
                yield return string.Create(CultureInfo.InvariantCulture, $"and {_more:N0} more searches");
            if (IsJoined)
                yield return "join: the keys are read once into a table, in which each value is looked up";

            bool isNarrowed = IsJoined || _lines.Count > 0;
            if (!isNarrowed && WhyScanned is not null)
                yield return $"scan: asked of {nodes}, because {WhyScanned}";
            else if (Tests > 0)
                yield return $"asked of {nodes} that {(isNarrowed ? "the" : "a narrower")} search found";
        }
    }
}
