using System.Globalization;
using System.Xml;
using System.Xml.Linq;

namespace ActorXml;

/// <summary>One new version of a document.</summary>
public sealed class XmlChange
{
    private readonly XmlDifference _difference;
    private string? _position;

    internal XmlChange(string document, long version, XmlChangeKind kind, string? author, DateTimeOffset time, XmlDifference difference)
    {
        Document = document;
        Version = version;
        Kind = kind;
        Author = author;
        Time = time;
        _difference = difference;
    }

    /// <summary>The name that the document had after the change.</summary>
    public string Document { get; }

    /// <summary>The version that the change made. Watch the document after it to resume.</summary>
    public long Version { get; }

    /// <summary>Where the feed of the whole store resumes, as <see cref="FeedOptions.After"/>. Mostly it is the version, but keep it as text.</summary>
    public string Position => _position ?? Version.ToString(CultureInfo.InvariantCulture);

    /// <summary>What made it.</summary>
    public XmlChangeKind Kind { get; }

    /// <summary>The cooperating author, or the one in the transaction's options. Null if there was none.</summary>
    public string? Author { get; }

    /// <summary>When it entered the log.</summary>
    public DateTimeOffset Time { get; }

    /// <summary>What it did, in document order: each with its kind, a path by names and keys, and the old and the new value.</summary>
    public IReadOnlyList<XmlEdit> Edits => _difference.Edits;

    /// <summary>
    /// The RFC 5261 patch from the version before, made when first asked for. An import's holds the whole document, and needs the
    /// store to be still open. For a large one, use <see cref="WritePatchTo"/>.
    /// </summary>
    public XDocument Patch => _difference.Patch;

    /// <inheritdoc cref="XmlDifference.PatchText"/>
    internal IEnumerable<string> PatchText => _difference.PatchText;

    /// <summary>Whether it is no change, and only has a position. See <see cref="FeedRequest"/>.</summary>
    internal bool IsMark => Version == 0;

    /// <summary>Writes the patch's <c>diff</c> element, without holding it in memory. An import's needs the store to be still open.</summary>
    public void WritePatchTo(XmlWriter writer) => _difference.WritePatchTo(writer);

    internal static XmlChange Mark(string document, string position) => new XmlChange(document, 0, default, null, default, XmlDifference.Without(null)).At(position);

    /// <summary>For the feed that makes it, before it is handed on.</summary>
    internal XmlChange At(string position)
    {
        _position = position;
        return this;
    }
}
