using System.Text;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Tests.Text;

public class RefusalTests
{
    // Each character of an input is one byte.
    [Theory]
    [InlineData("", "line 1, column 1", "empty")]
    [InlineData(" \n", "line 2, column 1", "no root")]
    [InlineData("\r\n\r\n<?xml version='1.0'?><a/>", "line 3, column 1", "very first")]
    [InlineData("<a>\n <b></a>", "line 2, column 5", "does not match")]
    [InlineData("<a>\r<b>", "line 2, column 4", "</b>")]
    [InlineData("<a/><b/>", "line 1, column 5", "one root")]
    [InlineData("<a b='1' b='2'/>", "line 1, column 10", "twice")]
    [InlineData("<a xmlns:p='u' xmlns:q='u' p:b='1' q:b='2'/>", "line 1", "twice")]
    [InlineData("<p:a/>", "line 1", "xmlns:p")]
    [InlineData("<a>R & D</a>", "line 1, column 6", "&amp;")]
    [InlineData("<a>&#1;</a>", "line 1, column 4", "&#1;")]
    [InlineData("<a>]]></a>", "line 1, column 4", "]]>")]
    [InlineData("<a>&nbsp;</a>", "line 1, column 4", "&#160;")]
    [InlineData("<a>\ncaf\u00E9</a>", "line 2, column 4", "declares no other encoding")]
    [InlineData("<?xml version='1.0' encoding='UTF-8'?><a>\u00E9</a>", "line 1, column 42", "wrong one")]
    [InlineData("<?xml version='1.0' encoding='UTF-16'?><a/>", "line 1, column 31", "correct the declaration")]
    [InlineData("\u00EF\u00BB\u00BF<?xml version='1.0' encoding='latin1'?><a/>", "line 1", "byte order mark")]
    [InlineData("<?xml version='1.0' encoding='klingon'?><a/>", "line 1", "'klingon' is not supported")]
    [InlineData("<?xml version='1.0' encoding='ISO-2022-JP'?><a>\u001B(Bx</a>", "line 1", "convert the file to UTF-8")]
    [InlineData("<a>x</a>\0\0\0\0", "line 1, column 9", "NUL bytes")]
    [InlineData("\0\0\0\0\0\0", "line 1, column 1", "NUL bytes")]
    [InlineData("<!doctype html><html></html>", "line 1, column 1", "HTML")]
    [InlineData("<!DOCTYPE html><html><br></html>", "line 1, column 26", "HTML")]
    [InlineData("{\"a\": 1}", "line 1, column 1", "JSON")]
    [InlineData("\u001F\u008B\u0008", "line 1, column 1", "gzip")]
    [InlineData("<!DOCTYPE a SYSTEM 'a.dtd'><a>&uuml;</a>", "line 1, column 31", "'uuml' is not declared in any part of the DTD that was read, and 'a.dtd'")]
    [InlineData("<!DOCTYPE a [<!ENTITY e SYSTEM 'e.txt'>]><a>&e;</a>", "line 1", "'e' is needed")]
    [InlineData("<!DOCTYPE a [<!ENTITY e '&f;'><!ENTITY f '&e;'>]><a>&e;</a>", "line 1", "refers to itself")]
    [InlineData("<!DOCTYPE a [<!ENTITY e '<b>'>]>\n<a>&e;</b></a>", "line 2, column 7 (in the entity 'e')", "</b>")]
    public void Bad_input_names_its_place_and_cause(string input, string place, string cause)
    {
        string message = Assert.Throws<ActorXmlException>(() => MemoryDocument.Parse(Encoding.Latin1.GetBytes(input))).Message;
        Assert.StartsWith($"in.xml, {place}", message, StringComparison.Ordinal);
        Assert.Contains(cause, message, StringComparison.Ordinal);
    }

    [Fact]
    public void Lines_are_counted_across_buffers()
    {
        string text = "<a>" + string.Concat(Enumerable.Repeat("x\r\n", 100_000)) + "  &";
        Assert.StartsWith("in.xml, line 100001, column 3", Assert.Throws<ActorXmlException>(() => MemoryDocument.Parse(text)).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("<a><a><a><a/></a></a></a>", "MaxDepth")]
    [InlineData("<a>#</a>", "MaxTextLength")]
    [InlineData("<a b='#'/>", "MaxTextLength")]
    [InlineData("<!--#--><a/>", "MaxTextLength")]
    [InlineData("<!DOCTYPE a [<!ELEMENT a ((((b))))>]><a/>", "MaxExpressionNesting")]
    public void Limits_are_named(string input, string limit)
    {
        var limits = new XmlLimits { MaxDepth = 3, MaxTextLength = 100, MaxExpressionNesting = 3 };
        Assert.Contains(limit, Assert.Throws<ActorXmlException>(() => MemoryDocument.Parse(input.Replace("#", new string('x', 101)), limits)).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("ha", "<a>&e12;</a>")]
    [InlineData("", "<a>&e12;</a>")]
    [InlineData("<b/>", "<a>&e12;</a>")]
    [InlineData("ha", "<a b='&e12;'/>")]
    public void An_entity_bomb_is_refused_before_it_is_stored(string core, string root)
    {
        string entities = string.Concat(Enumerable.Range(1, 12).Select(i => $"<!ENTITY e{i} '{string.Concat(Enumerable.Repeat($"&e{i - 1};", 10))}'>"));
        var input = new MemoryStream(Encoding.UTF8.GetBytes($"<!DOCTYPE a [<!ENTITY e0 '{core}'>{entities}]>{root}"));
        var sink = new MemoryDocument();
        var refusal = Assert.Throws<ActorXmlException>(() => XmlParser.Parse(input, sink, new ParseOptions("in.xml", XmlLimits.Default)));
        Assert.Contains("MaxEntityExpansion", refusal.Message, StringComparison.Ordinal);
        Assert.InRange(sink.Nodes.Count, 1, 2);
    }

    [Theory]
    [InlineData("<!ENTITY e '#'>", "&e;")]
    [InlineData("<!ATTLIST b c CDATA '#'>", "<b/>")]
    public void Many_uses_of_one_long_value_count_as_expansion(string declaration, string use)
    {
        string text = $"<!DOCTYPE a [{declaration.Replace("#", new string('x', 5000))}]><a>{string.Concat(Enumerable.Repeat(use, 50))}</a>";
        var refusal = Assert.Throws<ActorXmlException>(() => MemoryDocument.Parse(text, new XmlLimits { MaxEntityExpansion = 100_000 }));
        Assert.Contains("MaxEntityExpansion", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_cancelled_import_stops()
    {
        var options = new ParseOptions("in.xml", XmlLimits.Default) { Cancellation = new CancellationToken(true) };
        Assert.Throws<OperationCanceledException>(() => XmlParser.Parse(new MemoryStream([.. "<a/>"u8]), new MemoryDocument(), options));
    }

    [Theory]
    [InlineData("Text", "", "a\u0001", "U+0001")]
    [InlineData("Element", "1a", "", "not an XML name")]
    [InlineData("Element", "日", "", "lacks")]
    [InlineData("Attribute", "xmlns", "u", "declares a namespace")]
    [InlineData("Namespace", "p", "", "empty namespace")]
    [InlineData("Comment", "", "a--b", "'--'")]
    [InlineData("Comment", "", "a-", "end with")]
    [InlineData("Comment", "", "a\rb", "carriage return")]
    [InlineData("Comment", "", "€", "U+20AC")]
    [InlineData("ProcessingInstruction", "XML", "", "target")]
    [InlineData("ProcessingInstruction", "go", "a?>", "'?>'")]
    [InlineData("ProcessingInstruction", "go", " a", "white space")]
    public void What_cannot_be_written_is_refused(string kind, string name, string value, string cause)
    {
        var format = MemoryDocument.Parse("<?xml version='1.0' encoding='ISO-8859-1'?><a/>").Format;
        format.CheckWritable(NodeKind.Text, QName.None, "€\r]]>😀");
        var refusal = Assert.Throws<ActorXmlException>(() => format.CheckWritable(Enum.Parse<NodeKind>(kind), new QName(name), value));
        Assert.Contains(cause, refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Half_a_surrogate_pair_is_refused() =>
        Assert.Throws<ActorXmlException>(() => DocumentFormat.Default.CheckWritable(NodeKind.Text, QName.None, "😀"[..1]));
}
