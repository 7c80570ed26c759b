using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace ActorXml.Http;

/// <summary>A change as text, for a server-sent event and for the command line. It leaves out the patch, which may be too large for a string.</summary>
internal sealed record ChangeEvent(long Version, string Time, string Kind, string? Author)
{
    /// <summary>The types of the events that end a stream. A change has no type of its own.</summary>
    public const string Dropped = "dropped", Problem = "problem";

    /// <summary>In JSON, what stands between the other members and the patch's text.</summary>
    public const string PatchStart = ",\"patch\":\"";

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static ChangeEvent Of(XmlChange change)
    {
        string time = change.Time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);
        return new(change.Version, time, change.Kind.ToString().ToLowerInvariant(), change.Author);
    }

    /// <summary>One line of JSON between two texts, whatever line ends the patch holds. It comes in pieces, and a short one in just one.</summary>
    public static IEnumerable<string> JsonOf(XmlChange change, string before, string after)
    {
        string pending = before + JsonSerializer.Serialize(Of(change), Json)[..^1] + PatchStart;
        foreach (var (index, piece) in change.PatchText.Index())
        {
            if (index > 0)
            {
                yield return pending;
                pending = "";
            }

            pending += JsonEncodedText.Encode(piece, Json.Encoder).Value;
        }

        yield return pending + "\"}" + after;
    }

    public XmlChange ToChange(IEnumerable<string> patchText) =>
        new(Version, Enum.Parse<XmlChangeKind>(Kind, ignoreCase: true), Author, DateTimeOffset.Parse(Time, CultureInfo.InvariantCulture), patchText);
}
