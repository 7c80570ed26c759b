using ActorXml.Core.Schema;

namespace ActorXml.Core.Documents;

/// <summary>What belongs to a document's text as a whole and not to one node. Immutable.</summary>
internal sealed class DocumentFormat
{
    // Kept as bytes and decoded when first needed, so that loading a document with a large DTD stays cheap.
    private readonly byte[] _rules;

    public DocumentFormat(
        TextEncoding encoding, AlternateCodes alternates, bool hasByteOrderMark, string declaration, TextStyle style, string doctype, KeptFiles files, byte[] rules)
    {
        Encoding = encoding;
        Alternates = alternates;
        HasByteOrderMark = hasByteOrderMark;
        Declaration = declaration;
        Style = style;
        Doctype = doctype;
        Files = files;
        _rules = rules;
    }

    /// <summary>For a document that came from no file: UTF-8 without a declaration.</summary>
    public static DocumentFormat Default { get; } = new(TextEncoding.Utf8, new AlternateCodes(), false, "", TextStyle.Default, "", new KeptFiles(), []);

    public TextEncoding Encoding { get; }

    public AlternateCodes Alternates { get; }

    public bool HasByteOrderMark { get; }

    /// <summary>The XML declaration as written, or empty.</summary>
    public string Declaration { get; }

    public TextStyle Style { get; }

    /// <summary>The DOCTYPE as written, or empty. A trivia node marks its place.</summary>
    public string Doctype { get; }

    public KeptFiles Files { get; }

    public AttributeRules Rules => field ??= AttributeRules.Read(_rules);

    /// <summary>The declarations of the DOCTYPE and of the files that could be read at import.</summary>
    public Dtd? Dtd => Doctype.Length == 0 ? null : field ??= DtdParser.ParseKept(XmlDeclaration.Parse(Declaration), Doctype, Files);

    /// <summary>The names that are of type ID on some element, as the DTD writes them: with a prefix but no URI.</summary>
    public IReadOnlyList<QName> DeclaredIdAttributes => Rules.IdAttributes;

    /// <summary>Is the same for equal formats.</summary>
    public ulong Digest => Digests.OfWritten(Write);

    public static DocumentFormat Read(ref ByteReader reader) => new(
        TextEncoding.Find(reader.Int()) ?? throw new StoreDamagedException("a document has an unknown encoding"),
        AlternateCodes.Read(ref reader),
        reader.Flag(),
        reader.Text(),
        TextStyle.Read(ref reader),
        reader.Text(),
        KeptFiles.Read(ref reader),
        reader.Bytes().ToArray());

    /// <summary>This format's DTD, with another's declaration and encoding.</summary>
    public DocumentFormat With(DocumentFormat encoded, bool hasByteOrderMark, TextStyle style, string doctype) =>
        new(encoded.Encoding, encoded.Alternates, hasByteOrderMark, encoded.Declaration, style, doctype, Files, _rules);

    /// <summary>The same for writing, where only the text of the DOCTYPE counts.</summary>
    public DocumentFormat WithDoctype(string doctype) => doctype == Doctype ? this : With(this, HasByteOrderMark, Style, doctype);

    /// <summary>Whether it can stay for a document that was parsed with the other. It may keep files that the other did not need.</summary>
    public bool Serves(DocumentFormat other) =>
        other.Files.All.All(file => Files.All.TryGetValue(file.Key, out byte[]? kept) && kept.AsSpan().SequenceEqual(file.Value))
        && Digest == new DocumentFormat(other.Encoding, other.Alternates, other.HasByteOrderMark, other.Declaration, other.Style, other.Doctype, Files, other._rules).Digest;

    public void Write(ByteWriter writer)
    {
        writer.Number(Encoding.CodePage);
        Alternates.Write(writer);
        writer.Flag(HasByteOrderMark);
        writer.Text(Declaration);
        Style.Write(writer);
        writer.Text(Doctype);
        Files.Write(writer);
        writer.Bytes(_rules);
    }

    /// <summary>What the DTD supplies on this element, spelt as not written. Prefixes are left for the caller to resolve.</summary>
    public IReadOnlyList<NodeData> DefaultAttributes(QName element) => Rules.Of(element) is { Defaults.Count: > 0 } rules
        ? rules.Defaults.ConvertAll(rule => rule.DeclaredPrefix is { } prefix
            ? new NodeData(NodeKind.Namespace, new QName(prefix), rule.Default!, Spelling.Defaulted)
            : new NodeData(NodeKind.Attribute, rule.Name, rule.Default!, Spelling.Defaulted))
        : [];

    /// <summary>The value that a parser would report for this one, given the attribute's declared type.</summary>
    public string NormalizeAttribute(QName element, QName attribute, string value) =>
        Rules.Of(element)?.Of(attribute) is { Collapses: true } ? XmlChars.CollapseSpaces(value) : value;

    public bool IsDeclaredId(QName element, QName attribute) => Rules.Of(element)?.Of(attribute) is { IsId: true };

    /// <summary>Refuses a node that would not come back the same after an export and an import.</summary>
    public void CheckWritable(NodeKind kind, QName name, string value)
    {
        if (NodeRules.FaultOf(kind, name, value, Encoding) is { } fault)
            throw new ActorXmlException($"{char.ToUpperInvariant(fault[0])}{fault[1..]}.");
    }
}
