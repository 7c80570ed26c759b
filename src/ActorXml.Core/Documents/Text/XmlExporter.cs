namespace ActorXml.Core.Documents;

/// <summary>Writes whole documents as XML text.</summary>
internal static class XmlExporter
{
    /// <summary>Indenting calls <paramref name="read"/> twice, and must get the same nodes.</summary>
    public static void Write(Func<INodeStream> read, DocumentFormat format, Stream output, ExportOptions? options, CancellationToken cancellation)
    {
        var encoding = options?.Encoding is { } name
            ? TextEncoding.Find(name) ?? throw new ActorXmlException($"The encoding '{name}' is not supported.")
            : null;
        if (options is { Canonical: true })
        {
            if (options.Indent || (encoding ?? TextEncoding.Utf8) != TextEncoding.Utf8)
                throw new ActorXmlException("Canonical XML is always UTF-8 and keeps the document's white space, so it takes no other encoding and no indentation.");
            new CanonicalWriter(new TextOutput(output, TextEncoding.Utf8, new AlternateCodes(), cancellation)).Write(read());
            return;
        }

        bool indent = options is { Indent: true };
        var text = new TextOutput(output, encoding ?? format.Encoding, encoding is null ? format.Alternates : new AlternateCodes(), cancellation);
        if (encoding is null ? format.HasByteOrderMark : encoding.UnitSize > 1)
            text.Write('\uFEFF');
        string declaration = encoding is null ? format.Declaration : XmlDeclaration.Parse(format.Declaration).TextFor(options!.Encoding!);
        text.Write(declaration);
        if (declaration.Length > 0 && (indent || format.Declaration.Length == 0))
            text.Write(format.Style.LineEnd);

        using var entities = new EntityRestorer(text);
        new DocumentWriter(text, format, entities).Write(indent ? new IndentedNodes(read, cancellation) : read());
    }
}
