using System.Globalization;
using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace ActorXml.Http;

/// <summary>A change as text, for a server-sent event and for the command line. As JSON it is one line, whatever line ends the patch holds.</summary>
internal sealed record ChangeEvent(long Version, string Time, string Kind, string? Author, string Patch)
{
    /// <summary>The types of the events that end a stream. A change has no type of its own.</summary>
    public const string Dropped = "dropped", Problem = "problem";

    public static ChangeEvent Of(XmlChange change)
    {
        string time = change.Time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);
        return new(change.Version, time, change.Kind.ToString().ToLowerInvariant(), change.Author, TextOf(change.Patch));
    }

    /// <summary>Text that parses to the same nodes, carriage returns included.</summary>
    public static string TextOf(XNode patch)
    {
        var text = new StringBuilder();
        using (var writer = XmlWriter.Create(text, new() { OmitXmlDeclaration = true, NewLineHandling = NewLineHandling.Entitize }))
            patch.WriteTo(writer);
        return text.ToString();
    }

    public XmlChange ToChange() =>
        new(Version, Enum.Parse<XmlChangeKind>(Kind, ignoreCase: true), Author, DateTimeOffset.Parse(Time, CultureInfo.InvariantCulture), new(() => XDocument.Parse(Patch, LoadOptions.PreserveWhitespace)));
}
