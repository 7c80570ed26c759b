using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace ActorXml.Http;

/// <summary>A change as text, for a server-sent event and for the command line. It leaves out the patch, which may be too large for a string.</summary>
internal sealed record ChangeEvent(long Version, string Time, string Kind, string? Author)
{
    /// <summary>The types of the events that end a stream. A change has no type of its own.</summary>
    public const string Dropped = "dropped", Problem = "problem";

    /// <summary>In JSON, what stands between the other members and the patch's text.</summary>
    public const string PatchStart = ",\"patch\":\"";

    /// <summary>How all JSON between a server and its clients is written.</summary>
    public static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters = { new JsonStringEnumConverter<XmlEditKind>(JsonNamingPolicy.CamelCase) },
    };

    /// <summary>Left out where it is the document that was asked for.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Document { get; init; }

    /// <summary>Only in the feed of the whole store.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Position { get; init; }

    /// <summary>Only if they were asked for.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<XmlEdit>? Edits { get; init; }

    public static ChangeEvent Of(XmlChange change, FeedRequest request) => new(change.Version, Times.Text(change.Time), change.Kind.ToString().ToLowerInvariant(), change.Author)
    {
        Document = change.Document == request.Name && change.Kind != XmlChangeKind.Rename ? null : change.Document,
        Position = request.Name is null ? change.Position : null,
        Edits = request.WantsEdits ? change.Edits : null,
    };

    /// <summary>One line of JSON between two texts, whatever line ends the patch holds. It comes in pieces, and a short one in just one.</summary>
    public static IEnumerable<string> JsonOf(XmlChange change, FeedRequest request, string before, string after)
    {
        string pending = before + JsonSerializer.Serialize(Of(change, request), Json)[..^1] + PatchStart;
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

    public XmlChange ToChange(string? askedFor, IEnumerable<string> patchText)
    {
        var change = new XmlChange(Document ?? askedFor!, Version, Enum.Parse<XmlChangeKind>(Kind, ignoreCase: true), Author, DateTimeOffset.Parse(Time, CultureInfo.InvariantCulture), new(Edits ?? [], patchText));
        return Position is null ? change : change.At(Position);
    }
}
