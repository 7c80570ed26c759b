using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>What the first bytes of a file say of it.</summary>
internal sealed record DetectedEncoding(TextEncoding Encoding, int ByteOrderMarkLength, XmlDeclaration Declaration);

/// <summary>Tells the encoding from the byte order mark, the form of the first character and the declaration, which must agree.</summary>
internal static class EncodingDetector
{
    public static DetectedEncoding Detect(ReadOnlySpan<byte> head, string fileName, bool isDocument)
    {
        if (OtherFormat(head) is { } format)
            throw new Scanner("", fileName).Error($"this is {format}");

        var (codePage, mark) = head switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (65001, 3),
            [0xFF, 0xFE, 0, 0, ..] => (12000, 4),
            [0, 0, 0xFE, 0xFF, ..] => (12001, 4),
            [0xFF, 0xFE, ..] => (1200, 2),
            [0xFE, 0xFF, ..] => (1201, 2),
            [(byte)'<', 0, 0, 0, not 0, ..] => (12000, 0),
            [0, 0, 0, (byte)'<', ..] => (12001, 0),
            [(byte)'<', 0, not 0, ..] => (1200, 0),
            [0, (byte)'<', ..] => (1201, 0),
            _ => (65001, 0),
        };
        var found = TextEncoding.Find(codePage)!;
        var scanner = new Scanner(found.Encoding.GetString(head[mark..Math.Min(head.Length, 8192)]), fileName);
        var declaration = XmlDeclaration.Read(scanner, isDocument);
        if (declaration.EncodingName is not { } name)
            return new(found, mark, declaration);

        ActorXmlException Refusal(string fault) =>
            scanner.Error(fault, declaration.Text.LastIndexOf(name, StringComparison.Ordinal) - declaration.Text.Length);

        var declared = TextEncoding.Find(name) ?? throw Refusal($"the encoding '{name}' is not supported");
        if (found.UnitSize > 1 || mark > 0)
        {
            return declared.IsUnicode && declared.UnitSize == found.UnitSize
                ? new(found, mark, declaration)
                : throw Refusal($"the file declares the encoding '{name}', but its {(mark > 0 ? "byte order mark says" : "bytes are")} {found.Name}; correct the declaration");
        }

        return declared.Encoding.GetString(Encoding.ASCII.GetBytes(declaration.Text)) == declaration.Text
            ? new(declared, 0, declaration)
            : throw Refusal($"the file declares the encoding '{name}', but its bytes are in UTF-8 or another encoding based on ASCII; correct the declaration");
    }

    private static string? OtherFormat(ReadOnlySpan<byte> head) => head switch
    {
        [0x1F, 0x8B, ..] => "a gzip file, not XML; unpack it first",
        [(byte)'P', (byte)'K', 3, 4, ..] => "a ZIP archive, not XML; unpack it and import the XML files inside",
        [0x4C, 0x6F, 0xA7, 0x94, ..] => "XML in an EBCDIC encoding, which is not supported; convert it to UTF-8",
        _ => null,
    };
}
