using System.Xml;
using System.Xml.Linq;
using System.Xml.XPath;
using System.Xml.Xsl;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Tests.Text;

public class NodeStreamReaderTests
{
    private const string Text =
        "<!--c--><r xmlns=\"urn:d\" xmlns:p=\"urn:p\" xml:lang=\"en\"> <p:a p:x=\"1\" y=\"\"><b /><e></e>t&amp;<?go on?></p:a><s xml:space=\"preserve\"> </s></r>";

    private static XmlReader Reader() => MemoryDocument.Parse(Text).Reader();

    [Fact]
    public void It_reports_what_XmlReader_reports()
    {
        Assert.Equal(Trace(XmlReader.Create(new StringReader(Text))), Trace(Reader()));

        static IEnumerable<string> Trace(XmlReader r)
        {
            while (r.Read())
            {
                yield return $"{Line(r)} {r.AttributeCount} {r.GetAttribute("p:x")} {r.GetAttribute("x", "urn:p")}";
                while (r.MoveToNextAttribute())
                {
                    do
                        yield return Line(r);
                    while (r.ReadAttributeValue());
                }
            }

            yield return $"{Line(r)} {r.ReadState}";
        }

        static string Line(XmlReader r) =>
            $"{r.NodeType} {r.Depth} {r.Name} {r.NamespaceURI} [{r.Value}] {r.IsEmptyElement} {r.XmlSpace} {r.XmlLang} {r.LookupNamespace("p")}";
    }

    [Fact]
    public async Task The_loaders_of_SystemXml_take_it()
    {
        Assert.Equal(Text, XDocument.Load(Reader()).ToString(SaveOptions.DisableFormatting));
        Assert.Equal(Text, (await XDocument.LoadAsync(Reader(), LoadOptions.None, CancellationToken.None)).ToString(SaveOptions.DisableFormatting));
        var dom = new XmlDocument { PreserveWhitespace = true };
        dom.Load(Reader());
        Assert.Equal(Text, dom.OuterXml);
        Assert.Equal("1", new XPathDocument(Reader()).CreateNavigator().Evaluate("string(//@*[namespace-uri() = 'urn:p'])"));

        var copy = new StringWriter();
        await using (var writer = XmlWriter.Create(copy, new XmlWriterSettings { Async = true, OmitXmlDeclaration = true }))
            await writer.WriteNodeAsync(Reader(), defattr: true);
        Assert.Equal(Text, copy.ToString());
    }

    [Fact]
    public void It_serves_as_stylesheet_and_as_input()
    {
        var transform = new XslCompiledTransform();
        transform.Load(MemoryDocument.Parse(
            "<x:stylesheet version='1.0' xmlns:x='http://www.w3.org/1999/XSL/Transform' xmlns:q='urn:p'><x:output method='text'/>" +
            "<x:template match='/'><x:value-of select='concat(//q:a/@q:x, //q:a)'/></x:template></x:stylesheet>").Reader());
        var result = new StringWriter();
        transform.Transform(Reader(), null, result);
        Assert.Equal("1t&", result.ToString());
    }

    [Fact]
    public void A_subtree_declares_what_it_inherits()
    {
        var document = MemoryDocument.Parse("<r xmlns='urn:d' xmlns:p='urn:old'><a xmlns:p='urn:p'><p:b/></a><z/></r>");
        var reader = new NodeStreamReader(document.Subtree(document.Find("a")), new Dictionary<string, string> { [""] = "urn:d", ["p"] = "urn:old" });
        Assert.Equal("<a xmlns:p=\"urn:p\" xmlns=\"urn:d\"><p:b /></a>", XElement.Load(reader).ToString(SaveOptions.DisableFormatting));
    }
}
