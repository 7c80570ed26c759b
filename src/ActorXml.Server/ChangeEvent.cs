using System.Globalization;
using System.Text;
using System.Xml;

namespace ActorXml.Server;

/// <summary>A change as text, for a server-sent event and for the command line. As JSON it is one line, whatever line ends the patch holds.</summary>
internal sealed record ChangeEvent(long Version, string Time, string Kind, string? Author, string Patch)
{
    /// <summary>The types of the events that end a stream. A change has no type of its own.</summary>
    public const string Dropped = "dropped", Problem = "problem";

    public static ChangeEvent Of(XmlChange change)
    {
        var patch = new StringBuilder();
        using (var writer = XmlWriter.Create(patch, new() { OmitXmlDeclaration = true, NewLineHandling = NewLineHandling.Entitize }))
            change.Patch.Save(writer);
        string time = change.Time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);
        return new(change.Version, time, change.Kind.ToString().ToLowerInvariant(), change.Author, patch.ToString());
    }
}
