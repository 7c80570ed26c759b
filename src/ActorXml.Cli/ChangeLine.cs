using System.Globalization;
using ActorXml.Http;

namespace ActorXml.Cli;

/// <summary>A change as <c>log</c> and <c>watch</c> print it: version, time, kind, author, for the whole store the document, and the patch, separated by tabs.</summary>
internal static class ChangeLine
{
    /// <summary>If the edits are wanted, they follow on indented lines in place of the patch.</summary>
    public static IEnumerable<string> Of(XmlChange change, FeedRequest request)
    {
        var head = ChangeEvent.Of(change, request);
        string author = head.Author is null ? "-" : string.Concat(head.Author.Select(letter => char.IsControl(letter) ? ' ' : letter));
        string start = string.Create(CultureInfo.InvariantCulture, $"{head.Version}\t{head.Time}\t{head.Kind}\t{author}{(request.Name is null ? $"\t{change.Document}" : "")}");
        return request.WantsEdits ? change.Edits.Select(edit => $"  {edit}\n").Prepend(start + "\n") : PatchOf(change).Prepend(start + "\t");
    }

    /// <summary>In pieces. Line ends in the patch become character references, unless one is in a comment or an instruction, where XML has none.</summary>
    private static IEnumerable<string> PatchOf(XmlChange change)
    {
        var keepsLineEnds = new Lazy<bool>(() => HasLineEndInMarkup(change.PatchText));
        foreach (string piece in change.PatchText)
            yield return !piece.Contains('\n') || keepsLineEnds.Value ? piece : piece.Replace("\n", "&#10;", StringComparison.Ordinal);
        yield return "\n";
    }

    /// <summary>A patch has no CDATA sections, so outside comments and instructions a '&lt;' always starts markup.</summary>
    private static bool HasLineEndInMarkup(IEnumerable<string> patch)
    {
        string? awaitedEnd = null;
        Span<char> latest = stackalloc char[4];
        foreach (string piece in patch)
        {
            foreach (char letter in piece)
            {
                if (letter == '\n' && awaitedEnd is not null)
                    return true;
                latest[1..].CopyTo(latest);
                latest[^1] = letter;
                string? next = awaitedEnd is null ? EndOfWhatStarts(latest) : latest.EndsWith(awaitedEnd) ? null : awaitedEnd;
                if (next != awaitedEnd)
                    latest.Clear();
                awaitedEnd = next;
            }
        }

        return false;
    }

    private static string? EndOfWhatStarts(ReadOnlySpan<char> latest) => latest switch
    {
        "<!--" => "-->",
        [.., '<', '?'] => "?>",
        _ => null,
    };
}
