using System.Text;
using System.Xml;

namespace ActorXml.Server;

/// <summary>The data of one server-sent event. As JSON it is one line, whatever line ends the patch holds.</summary>
internal sealed record ChangeEvent(long Version, DateTime Time, string Kind, string? Author, string Patch)
{
    /// <summary>The types of the events that end a stream. A change has no type of its own.</summary>
    public const string Dropped = "dropped", Problem = "problem";

    public static ChangeEvent Of(XmlChange change)
    {
        var patch = new StringBuilder();
        using (var writer = XmlWriter.Create(patch, new() { OmitXmlDeclaration = true, NewLineHandling = NewLineHandling.Entitize }))
            change.Patch.Save(writer);
        return new(change.Version, change.Time.UtcDateTime, change.Kind.ToString().ToLowerInvariant(), change.Author, patch.ToString());
    }
}
