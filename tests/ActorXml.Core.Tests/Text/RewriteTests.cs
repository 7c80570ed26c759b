using System.Text;

namespace ActorXml.Core.Tests.Text;

public class RewriteTests
{
    [Theory]
    [InlineData("<a><b><c/></b><!--x--><d> </d></a>", "<a>\n  <b>\n    <c/>\n  </b>\n  <!--x-->\n  <d> </d>\n</a>\n")]
    [InlineData("<?xml version='1.0'?><!DOCTYPE a>\r\n\r\n<a>\r\n\t\t<b/></a>", "<?xml version='1.0'?>\r\n<!DOCTYPE a>\r\n<a>\r\n  <b/>\r\n</a>\r\n")]
    [InlineData("<a><p><b><i/></b><b/>late text</p></a>", "<a>\n  <p><b><i/></b><b/>late text</p>\n</a>\n")]
    [InlineData("<p><w>two</w> <w>words</w></p>", "<p><w>two</w> <w>words</w></p>\n")]
    [InlineData("<a><b xml:space='preserve'><c><d/></c></b></a>", "<a>\n  <b xml:space='preserve'><c><d/></c></b>\n</a>\n")]
    public void Indenting_leaves_content_alone(string before, string after) =>
        Assert.Equal(after, MemoryDocument.Parse(before).ExportText(new ExportOptions { Indent = true }));

    [Fact]
    public void Canonical_XML_sorts_expands_and_drops_what_is_redundant()
    {
        var document = MemoryDocument.Parse(
            "<?xml version='1.0'?><!DOCTYPE a [<!ATTLIST a d CDATA 'x'>]><?p  q?><a z:b='&#9;\"' y:c='>' e='1' xmlns:z='urn:1' xmlns:y='urn:2' xmlns=''>" +
            "<b xmlns:z='urn:1' xmlns='urn:3'><c xmlns=''/></b><![CDATA[<>]]>&#13;</a> <!--end-->");
        Assert.Equal(
            "<?p q?>\n<a xmlns:y=\"urn:2\" xmlns:z=\"urn:1\" d=\"x\" e=\"1\" z:b=\"&#x9;&quot;\" y:c=\">\"><b xmlns=\"urn:3\"><c xmlns=\"\"></c></b>&lt;&gt;&#xD;</a>\n<!--end-->",
            document.ExportText(new ExportOptions { Canonical = true }));
    }

    [Fact]
    public void Another_encoding_is_declared()
    {
        var document = MemoryDocument.Parse("\uFEFF<?xml version='1.0' standalone='yes'?><a>é€</a>");
        Assert.Equal(
            "<?xml version=\"1.0\" encoding=\"ISO-8859-1\" standalone=\"yes\"?><a>é&#x20AC;</a>",
            Encoding.Latin1.GetString(document.Export(new ExportOptions { Encoding = "ISO-8859-1" })));
        Assert.EndsWith("<a>é&#x20AC;</a>", Encoding.Latin1.GetString(document.Export(new ExportOptions { Encoding = "ISO-8859-10" })), StringComparison.Ordinal);
        Assert.Equal([0xFF, 0xFE, (byte)'<', 0], document.Export(new ExportOptions { Encoding = "UTF-16" })[..4]);
    }

    [Theory]
    [InlineData("US-ASCII", false, "U+00E9")]
    [InlineData("ISO-8859-5", false, "U+00E9")]
    [InlineData("klingon", false, "not supported")]
    [InlineData("UTF-16", true, "always UTF-8")]
    public void An_impossible_rewrite_is_refused(string encoding, bool canonical, string cause)
    {
        var options = new ExportOptions { Encoding = encoding, Canonical = canonical };
        Assert.Contains(cause, Assert.Throws<ActorXmlException>(() => MemoryDocument.Parse("<é/>").Export(options)).Message, StringComparison.Ordinal);
    }
}
