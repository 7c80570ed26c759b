using System.Xml;
using System.Xml.Linq;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.History;
using ActorXml.Files;

namespace ActorXml;

/// <summary>What differs between two versions of a document: for people, and as a patch.</summary>
public sealed class XmlDifference
{
    private readonly Lazy<XDocument> _patch;
    private readonly IEnumerable<string> _text;
    private readonly object? _pin;

    /// <param name="edits">What happened.</param>
    /// <param name="patchText">It comes in pieces of whole characters, as often as it is enumerated.</param>
    /// <param name="pin">Keeps the pages that the text is made from.</param>
    internal XmlDifference(IReadOnlyList<XmlEdit> edits, IEnumerable<string> patchText, object? pin = null)
    {
        Edits = edits;
        _text = patchText;
        _pin = pin;
        _patch = new(LoadPatch);
    }

    /// <summary>What was inserted, deleted, updated, renamed or moved, in document order. It is empty if the two are the same.</summary>
    public IReadOnlyList<XmlEdit> Edits { get; }

    /// <summary>The RFC 5261 patch from the one to the other, made when first asked for. For a large one, use <see cref="WritePatchTo"/>.</summary>
    public XDocument Patch => _patch.Value;

    /// <summary>The patch's text in pieces of whole characters. They keep the pages that they come from.</summary>
    internal IEnumerable<string> PatchText
    {
        get
        {
            foreach (string piece in _text)
                yield return piece;
            GC.KeepAlive(_pin);
        }
    }

    /// <summary>Writes the patch's <c>diff</c> element, without holding it in memory.</summary>
    public void WritePatchTo(XmlWriter writer)
    {
        ArgumentNullException.ThrowIfNull(writer);
        using var reader = ReadPatch();
        writer.WriteNode(reader, defattr: false);
    }

    /// <param name="before">The earlier version.</param>
    /// <param name="after">The later.</param>
    /// <param name="sites">Where they differ.</param>
    /// <param name="described">The edits between them, or none if nobody will ask what they did.</param>
    internal static XmlDifference Between(DocumentReader before, DocumentReader after, ChangeSites sites, IReadOnlyList<Edit> described) =>
        new(EditDescriber.Between(before, after, described), new TextSpool(PatchWriter.Between(before, after, sites)).Pieces);

    /// <summary>For a change that leaves the nodes as they are.</summary>
    internal static XmlDifference Without(XmlEdit? edit) => new(edit is null ? [] : [edit], ["<diff />"]);

    private XmlReader ReadPatch() => XmlReader.Create(new PiecesReader(PatchText), new() { CloseInput = true });

    private XDocument LoadPatch()
    {
        using var reader = ReadPatch();
        return XDocument.Load(reader);
    }
}
