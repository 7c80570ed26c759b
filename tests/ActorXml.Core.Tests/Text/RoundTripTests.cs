using System.Text;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Tests.Text;

public class RoundTripTests
{
    [Theory]
    [InlineData("ISO-8859-2", "Łódź")]
    [InlineData("ISO-8859-15", "œuvre à 5 €")]
    [InlineData("ISO-8859-10", "Ŋŧ")]
    [InlineData("iso-8859-14", "ŵẁ")]
    [InlineData("ISO-8859-16", "București €")]
    [InlineData("Windows-31J", "①髙")]
    [InlineData("windows-1251", "Москва")]
    [InlineData("Cp1252", "„quoted“")]
    [InlineData("Shift_JIS", "表示ｶﾅ")]
    [InlineData("EUC-JP", "日本語")]
    [InlineData("ISO-2022-JP", "日本語")]
    [InlineData("GB18030", "中文😀")]
    [InlineData("UTF-16LE", "😀")]
    [InlineData("UTF-16BE", "😀")]
    [InlineData("UTF-32", "😀")]
    public void Encodings_come_back(string name, string text)
    {
        string value = string.Concat(Enumerable.Repeat(text + "x", 20_000));
        byte[] bytes = TextEncoding.Find(name).Encoding.GetBytes($"<?xml version='1.0' encoding='{name}'?><a>{value}</a>");
        var document = MemoryDocument.Parse(bytes);
        Assert.Equal(value, document.Nodes[1].Data.Value);
        Assert.Equal(bytes, document.Export());
    }

    [Theory]
    [InlineData("Shift_JIS", "\u0087\u0090", "\u0081\u00E0", '≒')]
    [InlineData("Shift_JIS", "\u00EE\u00E0", "\u00FB\u00FC", '髙')]
    [InlineData("EUC-JP", "\u00AD\u00F0", "\u00A2\u00E2", '≒')]
    [InlineData("Big5", "\u00A2\u00A4", "\u00F9\u00F9", '═')]
    public void Either_code_of_a_character_comes_back_and_a_mix_is_refused(string encoding, string alternate, string usual, char character)
    {
        byte[] Document(string text) => Encoding.Latin1.GetBytes($"<?xml version='1.0' encoding='{encoding}'?><a>{text}</a>");

        Assert.All([alternate, usual], code =>
        {
            byte[] bytes = Document(string.Concat(Enumerable.Repeat(code + "x", 70_000)));
            var document = MemoryDocument.Parse(bytes);
            Assert.Equal([character, 'x'], document.Nodes[1].Data.Value.Distinct());
            Assert.Equal(bytes, document.Export());
        });
        string far = new('x', 100_000);
        Assert.All([alternate + usual, usual + alternate, alternate + far + usual, usual + far + alternate], mix =>
            Assert.Contains("several forms", Assert.Throws<ActorXmlException>(() => MemoryDocument.Parse(Document(mix))).Message, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("<a b='1' c='\"'>\r\n <d e='&#xA;'/>\r\n<!-- x\r\ny -->a > b</a>")]
    [InlineData("<a>&quot;x&quot; &#60; &gt;<b /><c d=\"&apos;\" /></a>")]
    [InlineData("<a><b></b>\r<c></c>\r</a>")]
    [InlineData("<?xml version='1.0' encoding='US-ASCII'?><a b='&#233;'>&#8364;</a>")]
    public void A_regular_style_needs_no_spelling(string text)
    {
        var document = MemoryDocument.Parse(text);
        Assert.All(document.Nodes, node => Assert.Null(node.Data.Spelling));
        Assert.Equal(text, document.ExportText());
    }

    [Theory]
    [InlineData("<ሀ 𐀀='1'/>")]
    [InlineData("<?xml version='1.1'?><a/>")]
    [InlineData("<?xml-stylesheet href='a'?><a/>")]
    [InlineData("<!DOCTYPE a SYSTEM 'http://example.invalid/a.dtd'><a/>")]
    [InlineData("<!DOCTYPE a [<!ENTITY % m SYSTEM 'missing.ent'>%m;<!ENTITY own 'x'>]><a>&own;</a>")]
    public void Unusual_documents_come_back(string text) => Assert.Equal(text, MemoryDocument.Parse(text).ExportText());

    [Theory]
    [InlineData("<!DOCTYPE html PUBLIC '-//W3C//DTD XHTML 1.0 Strict//EN' 'http://example.invalid/xhtml1-strict.dtd'>")]
    [InlineData("<!DOCTYPE html>")]
    public void XHTML_entities_need_no_file(string doctype)
    {
        string text = doctype + "<html title='&euro;'>&nbsp;&mdash;</html>";
        var document = MemoryDocument.Parse(text);
        Assert.Equal(["€", "\u00A0—"], document.Nodes[^2..].Select(node => node.Data.Value));
        Assert.Equal(text, document.ExportText());
    }

    [Fact]
    public void Depth_needs_no_stack()
    {
        string text = string.Concat(Enumerable.Repeat("<a>", 20_000)) + "x" + string.Concat(Enumerable.Repeat("</a>", 20_000));
        var document = MemoryDocument.Parse(text);
        Assert.Equal(text, document.ExportText());
        Assert.Equal(text, document.ExportText(new ExportOptions { Canonical = true }));
        Assert.Equal(40_000 - 1, document.ExportText(new ExportOptions { Indent = true }).Count(c => c == '\n'));
    }

    [Fact]
    public void A_long_chain_of_entities_needs_no_stack()
    {
        string chain = string.Concat(Enumerable.Range(0, 20_000).Select(i => $"<!ENTITY e{i} '&e{i + 1};'>"));
        var document = MemoryDocument.Parse($"<!DOCTYPE a [{chain}<!ENTITY e20000 'end'>]><a b='&e0;'>&e0;</a>");
        Assert.Equal(["end", "end"], document.Nodes[^2..].Select(node => node.Data.Value));
    }

    [Theory]
    [InlineData("<a>", "</a>")]
    [InlineData("<a><![CDATA[", "]]></a>")]
    public void A_text_of_50_MB_comes_back(string start, string end)
    {
        byte[] bytes = Encoding.ASCII.GetBytes(start + new string('x', 50 << 20) + end);
        Assert.True(bytes.AsSpan().SequenceEqual(MemoryDocument.Parse(bytes).Export()));
    }

    [Fact]
    public void Parsing_allocates_nothing_for_each_node()
    {
        byte[] bytes = Encoding.UTF8.GetBytes($"<r xmlns:p='urn:p'>{string.Concat(Enumerable.Repeat("<p:a b='1' p:c = \"2\">t &amp; <e/><!--c--></p:a>\r\n", 100_000))}</r>");
        var sink = new CountingSink();
        long before = GC.GetAllocatedBytesForCurrentThread();
        XmlParser.Parse(new MemoryStream(bytes), sink, new ParseOptions("in.xml", XmlLimits.Default));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2_000_000);
        Assert.Equal(700_002, sink.Nodes);
    }

    private sealed class CountingSink : INodeSink
    {
        public int Nodes { get; private set; }

        public void OpenElement(QName name) => Nodes++;

        public void AddLeaf(NodeKind kind, QName name, ReadOnlySpan<char> value, ReadOnlySpan<byte> spelling) => Nodes++;

        public void CloseElement(ReadOnlySpan<byte> spelling)
        {
        }
    }
}
