using ActorXml.Core.Documents;

namespace ActorXml.Core.Tests.Text;

public class EditedSpellingTests
{
    private const string Entity = "<!DOCTYPE a [<!ENTITY e 'in<b>side</b>'>]>";
    private const string Typed = "<!DOCTYPE a [<!ATTLIST b t NMTOKENS #IMPLIED d CDATA 'one'>]>";
    private const string Latin = "<?xml version='1.0' encoding='ISO-8859-1'?>";

    [Theory]
    [InlineData("<a x=\"1\" y=\"2\"\n  z = 'old'/>", "old", "it's", "<a x=\"1\" y=\"2\"\n  z = 'it&apos;s'/>")]
    [InlineData("<a>\r\n<b>old</b></a>", "old", "1\n2\r", "<a>\r\n<b>1\r\n2&#13;</b></a>")]
    [InlineData("<a><![CDATA[old]]></a>", "old", "<]]>", "<a><![CDATA[<]]]]><![CDATA[>]]></a>")]
    [InlineData(Latin + "<a><![CDATA[old]]></a>", "old", "1€2", Latin + "<a><![CDATA[1]]>&#x20AC;<![CDATA[2]]></a>")]
    [InlineData(Latin + "<a>old</a>", "old", "😀", Latin + "<a>&#x1F600;</a>")]
    [InlineData(Entity + "<a>&e;&e;&e;</a>", "side", "new", Entity + "<a>in<b>new</b>&e;&e;</a>")]
    [InlineData(Entity + "<a>&e;old</a>", "old", "new", Entity + "<a>&e;new</a>")]
    [InlineData(Typed + "<a><b/></a>", "one", "two", Typed + "<a><b d=\"two\"/></a>")]
    public void A_new_value_changes_only_its_own_bytes(string before, string old, string value, string after)
    {
        var document = MemoryDocument.Parse(before);
        document.SetValue(document.Find(old), value);
        Assert.Equal(after, document.ExportText());
    }

    [Theory]
    [InlineData("<a>&#65;<x/><![CDATA[b]]></a>", "<a>&#65;<![CDATA[b]]></a>")]
    [InlineData("<a><![CDATA[b]]><x/>c</a>", "<a><![CDATA[b]]>c</a>")]
    [InlineData("<a>]]<x/>></a>", "<a>]]&gt;</a>")]
    [InlineData("<a>\n\r<x/>\n</a>", "<a>\n\r\r\n</a>")]
    [InlineData(Entity + "<a>t<x/>&e;</a>", Entity + "<a>t&e;</a>")]
    public void Merged_text_keeps_its_bytes_and_its_meaning(string before, string after)
    {
        var document = MemoryDocument.Parse(before);
        document.Delete(document.Find("x"));
        Assert.Equal(after, document.ExportText());
    }

    [Fact]
    public void What_the_DTD_no_longer_supplies_is_written()
    {
        var document = MemoryDocument.Parse(Typed + "<a><b t=\" u  v \"/></a>");
        document.Rename(document.Find("b"), "c");
        Assert.Equal(Typed + "<a><c t=\"u v\" d=\"one\"/></a>", document.ExportText());
    }

    [Fact]
    public void A_root_before_the_DOCTYPE_goes_after_it()
    {
        var document = MemoryDocument.Parse("<!DOCTYPE a><a/>");
        document.Nodes.Reverse();
        Assert.Equal("<!DOCTYPE a><a/>", document.ExportText());
    }

    [Fact]
    public void An_emptied_element_can_keep_both_tags()
    {
        var document = MemoryDocument.Parse("<a>text</a>");
        document.Delete(1);
        document.Nodes[0] = (0, document.Nodes[0].Data with { Spelling = Spelling.AfterEmptying(null) });
        Assert.Equal("<a></a>", document.ExportText());
    }
}
