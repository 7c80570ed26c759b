using System.Text;
using System.Text.RegularExpressions;

namespace ActorXml.Core.Comparing;

/// <summary>Writes two texts as one, with git's markers around the lines in which they differ.</summary>
internal static partial class ConflictMarkers
{
    public static string Around(string ours, string theirs, string lineEnd)
    {
        string[] left = LinesOf(ours), right = LinesOf(theirs);
        var text = new StringBuilder();
        void Mark(string marker) => text.Append(text.Length == 0 || text[^1] is '\n' or '\r' ? "" : lineEnd).Append(marker).Append(lineEnd);

        int done = 0;
        foreach (var (ourLines, theirLines) in Alignment.Gaps(Alignment.Of(left, right), left.Length, right.Length))
        {
            text.AppendJoin("", left[done..ourLines.Start]);
            Mark("<<<<<<< ours");
            text.AppendJoin("", left[ourLines]);
            Mark("=======");
            text.AppendJoin("", right[theirLines]);
            Mark(">>>>>>> theirs");
            done = ourLines.End.Value;
        }

        return text.AppendJoin("", left[done..]).ToString();
    }

    private static string[] LinesOf(string text) => [.. AfterLineEnd().Split(text).Where(line => line.Length > 0)];

    [GeneratedRegex(@"(?<=\n|\r(?!\n))")]
    private static partial Regex AfterLineEnd();
}
