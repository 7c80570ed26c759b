using System.Text;
using ActorXml.Core.Documents;
using ActorXml.Core.Schema;

namespace ActorXml.Core.Tests.Text;

public class DtdTests
{
    internal const string Sample = """
        <!ENTITY % inline "em | code">
        <!ENTITY % draft "IGNORE">
        <!ENTITY % parts SYSTEM "parts/more.ent"> %parts;
        <![%draft;[ <!ELEMENT book ANY> <![INCLUDE[ ]]> ]]>
        <![ INCLUDE [ <!ELEMENT book (title, (p | (%inline;)+)*, index?)> ]]>
        <!ELEMENT p (#PCDATA | %inline;)*>
        <!ELEMENT index EMPTY> <!-- a comment --> <?an instruction?>
        <!NOTATION png PUBLIC "image/png">
        <!ENTITY cover SYSTEM "cover.png" NDATA png>
        <!ENTITY list "%inline;&#33;">
        <!ATTLIST book key ID #IMPLIED state (new | old) " new " xmlns:x CDATA #FIXED "urn:x" x:note CDATA "&list;">
        """;

    private static readonly KeptFiles Parts = MemoryDocument.Files(
        ("dtd/book.dtd", Sample),
        ("dtd/parts/more.ent", "<?xml encoding='UTF-8'?><!ENTITY chapter SYSTEM 'one.xml'>"),
        ("dtd/parts/one.xml", "<?xml version='1.0' encoding='UTF-8'?><p>first\r\nline</p>"));

    [Fact]
    public void A_DTD_file_gives_its_declarations()
    {
        var dtd = Parse(Sample);
        Assert.Equal("(title, (p | (em | code)+)*, index?)", dtd.Elements["book"].Model.ToString());
        Assert.Equal((DtdContent.Mixed, "(em | code)*"), (dtd.Elements["p"].Content, dtd.Elements["p"].Model.ToString()));
        Assert.Equal(DtdContent.Empty, dtd.Elements["index"].Content);
        Assert.Equal(["new", "old"], dtd.FindAttribute("book", "state").Choices);
        Assert.Equal([null, "new", "urn:x", "em | code!"], dtd.AttributesOf("book").Select(a => a.DefaultValue));
        Assert.Equal("image/png", dtd.Notations[dtd.Entities["cover"].Notation].PublicId);
        Assert.False(dtd.IsComplete);
    }

    [Fact]
    public void A_broken_DTD_file_names_its_line() => Assert.StartsWith(
        "a.dtd, line 2, column 19", Assert.Throws<ActorXmlException>(() => Parse("<!ELEMENT a ANY>\n<!ELEMENT b (c, d | e)>")).Message, StringComparison.Ordinal);

    [Fact]
    public void External_files_are_read_and_kept()
    {
        const string Text = "<!DOCTYPE book SYSTEM 'dtd/book.dtd'><book key=' k1 '>&chapter;</book>";
        var document = MemoryDocument.Parse(Text, files: Parts);
        Assert.Equal(["k1", "new", "urn:x", "em | code!", "first\nline"], document.Nodes.Select(n => n.Data.Value).Where(value => value != ""));
        Assert.Equal("urn:x", document.Nodes[document.Find("note")].Data.Name.Uri);
        Assert.Equal(Text, document.ExportText());
        Assert.Equal(3, document.Format.Files.All.Count);
        Assert.True(document.Format.Dtd.IsComplete);
        Assert.Contains("chapter", document.Format.Dtd.Entities.Keys);
    }

    [Fact]
    public void The_format_knows_what_edits_need()
    {
        var format = MemoryDocument.Parse("<!DOCTYPE book SYSTEM 'dtd/book.dtd'><book/>", files: Parts).Format;
        QName book = new("book"), key = new("key");
        Assert.Equal([key], format.DeclaredIdAttributes);
        Assert.Equal((true, false), (format.IsDeclaredId(book, key), format.IsDeclaredId(new QName("p"), key)));
        Assert.Equal(("a b", " a "), (format.NormalizeAttribute(book, key, " a  b"), format.NormalizeAttribute(book, new QName("other"), " a ")));
        Assert.Equal(["Attribute state", "Namespace x", "Attribute x:note"], format.DefaultAttributes(book).Select(a => $"{a.Kind} {a.Name}"));
        Assert.All(format.DefaultAttributes(book), a => Assert.True(Spelling.IsDefaulted(a.Spelling)));
    }

    [Fact]
    public void Declarations_that_need_a_missing_module_are_passed_over()
    {
        var dtd = Parse("<!ENTITY % m SYSTEM 'gone.mod'>%m;<!ELEMENT a (%gone;)><![%flag;[<!ELEMENT b ANY>]]><!ELEMENT c ANY>");
        Assert.Equal(["c"], dtd.Elements.Keys);
    }

    [Fact]
    public void An_element_named_like_an_earlier_instruction_gets_its_defaults() =>
        Assert.Equal("x", MemoryDocument.Parse("<?a?><!DOCTYPE a [<!ATTLIST a b CDATA 'x'>]><a/>").Nodes[^1].Data.Value);

    private static Dtd Parse(string text) => Dtd.Parse(new MemoryStream(Encoding.UTF8.GetBytes(text)), new ParseOptions("a.dtd", XmlLimits.Default));
}
