using System.Xml;
using System.Xml.XPath;
using System.Xml.Xsl;
using ActorXml.Core.Query;
using ActorXml.Core.Tests.Documents;

namespace ActorXml.Core.Tests.Query;

public class NavigatorTests
{
    private const string Xml = """<!DOCTYPE r [<!ATTLIST p:a key ID #IMPLIED>]><?go now?><r xmlns="urn:d" xmlns:p="urn:p" x="1" p:y="2"> <p:a key="k1">one<!--c--></p:a><b xmlns="" xmlns:q="urn:q"/></r>""";

    [Theory]
    [InlineData("<xsl:template match='@*|node()'><xsl:copy><xsl:apply-templates select='@*|node()'/></xsl:copy></xsl:template>")]
    [InlineData("<xsl:template match='/'><o><xsl:copy-of select='/*/*'/></o></xsl:template>")]
    [InlineData("<xsl:template match='/'><o ns='{count(//namespace::*)}' before='{name(//b/preceding::*)}' all='{count(//@* | //node())}'/></xsl:template>")]
    public void A_stylesheet_gives_what_it_gives_on_an_XPathDocument(string templates)
    {
        var transform = new XslCompiledTransform();
        transform.Load(XmlReader.Create(new StringReader($"<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>{templates}</xsl:stylesheet>")));
        using var reader = XmlReader.Create(new StringReader(Xml), new XmlReaderSettings { DtdProcessing = DtdProcessing.Parse });

        Assert.Equal(Transformed(new XPathDocument(reader, XmlSpace.Preserve)), Transformed(new NodeNavigator(Stored.Parse(Xml).Document)));

        string Transformed(IXPathNavigable input)
        {
            var output = new StringWriter();
            transform.Transform(input, null, output);
            return Queries.Canonical(output.ToString());
        }
    }

    [Fact]
    public void It_finds_ids_and_namespaces_and_cannot_edit()
    {
        var navigator = new NodeNavigator(Stored.Parse(Xml).Document);

        Assert.Equal("one", navigator.Evaluate("string(id('k1'))"));
        Assert.False(navigator.MoveToId("none"));
        Assert.True(navigator.MoveToId("k1"));
        Assert.Equal(("p:a", "one", "urn:d"), (navigator.Name, navigator.Value, navigator.LookupNamespace("")));
        Assert.False(navigator.CanEdit);
    }
}
