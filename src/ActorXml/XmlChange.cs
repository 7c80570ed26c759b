using System.Xml.Linq;
using ActorXml.Core.History;

namespace ActorXml;

/// <summary>One new version of a document.</summary>
public sealed class XmlChange
{
    private readonly Lazy<XDocument> _patch;

    internal XmlChange(HistoryEntry entry, Lazy<XDocument> patch)
        : this(entry.Version, entry.Kind, entry.Author, DateTimeOffset.FromUnixTimeMilliseconds(entry.UnixMilliseconds), patch)
    {
    }

    internal XmlChange(long version, XmlChangeKind kind, string? author, DateTimeOffset time, Lazy<XDocument> patch) =>
        (Version, Kind, Author, Time, _patch) = (version, kind, author, time, patch);

    /// <summary>The version that the change made. Watch after it to resume.</summary>
    public long Version { get; }

    /// <summary>What made it.</summary>
    public XmlChangeKind Kind { get; }

    /// <summary>The cooperating author, or the one in the transaction's options. Null if there was none.</summary>
    public string? Author { get; }

    /// <summary>When it entered the log.</summary>
    public DateTimeOffset Time { get; }

    /// <summary>The RFC 5261 patch from the version before. An import's holds the whole document, so it is made when first asked for, while the store is open.</summary>
    public XDocument Patch => _patch.Value;
}
