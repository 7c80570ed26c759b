using System.Xml;
using System.Xml.Linq;
using ActorXml.Core.Documents;
using ActorXml.Core.History;
using ActorXml.Files;

namespace ActorXml;

/// <summary>One new version of a document.</summary>
public sealed class XmlChange
{
    private readonly Lazy<XDocument> _patch;
    private readonly IEnumerable<string> _text;

    internal XmlChange(HistoryEntry entry, TextSpool patchText)
        : this(entry.Version, entry.Kind, entry.Author, TimeOf(entry), patchText.Pieces)
    {
    }

    /// <summary>The patch's text comes in pieces of whole characters, as often as it is enumerated.</summary>
    internal XmlChange(long version, XmlChangeKind kind, string? author, DateTimeOffset time, IEnumerable<string> patchText) =>
        (Version, Kind, Author, Time, _text, _patch) = (version, kind, author, time, patchText, new(LoadPatch));

    /// <summary>The version that the change made. Watch after it to resume.</summary>
    public long Version { get; }

    /// <summary>What made it.</summary>
    public XmlChangeKind Kind { get; }

    /// <summary>The cooperating author, or the one in the transaction's options. Null if there was none.</summary>
    public string? Author { get; }

    /// <summary>When it entered the log.</summary>
    public DateTimeOffset Time { get; }

    /// <summary>
    /// The RFC 5261 patch from the version before, made when first asked for. An import's holds the whole document, and needs the
    /// store to be still open. For a large one, use <see cref="WritePatchTo"/>.
    /// </summary>
    public XDocument Patch => _patch.Value;

    /// <summary>The patch's text in pieces of whole characters. They keep this change alive, and with it the pages that they come from.</summary>
    internal IEnumerable<string> PatchText
    {
        get
        {
            foreach (string piece in _text)
                yield return piece;
            GC.KeepAlive(this);
        }
    }

    /// <summary>Keeps an import's pages on disk.</summary>
    private object? Pin { get; init; }

    /// <summary>Writes the patch's <c>diff</c> element, without holding it in memory. An import's needs the store to be still open.</summary>
    public void WritePatchTo(XmlWriter writer)
    {
        ArgumentNullException.ThrowIfNull(writer);
        using var reader = ReadPatch();
        writer.WriteNode(reader, defattr: false);
    }

    /// <summary>Its patch is made from the version's pages whenever it is read.</summary>
    internal static XmlChange OfImport(HistoryEntry entry, DocumentVersion imported, object pin) =>
        new(entry.Version, entry.Kind, entry.Author, TimeOf(entry), PatchWriter.OfImport(entry.Replaced, imported)) { Pin = pin };

    private static DateTimeOffset TimeOf(HistoryEntry entry) => DateTimeOffset.FromUnixTimeMilliseconds(entry.UnixMilliseconds);

    private XmlReader ReadPatch() => XmlReader.Create(new PiecesReader(PatchText), new() { CloseInput = true });

    private XDocument LoadPatch()
    {
        using var reader = ReadPatch();
        return XDocument.Load(reader);
    }
}
