using System.Xml;
using System.Xml.Linq;
using System.Xml.XPath;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;
using ActorXml.Core.Tests.Documents;

namespace ActorXml.Core.Tests.Query;

/// <summary>Scans read text straight from the pages, so they are tried where subtrees cross the ends of pages.</summary>
public sealed class ScanTests
{
    private static readonly string Xml = RandomDocument(seed: 7);
    private static readonly Stored Document = Stored.Parse(Xml);

    [Theory]
    [InlineData("count(//*[. = 'ab'])")]
    [InlineData("count(//*[. = ''])")]
    [InlineData("count(//*[. != 'a'])")]
    [InlineData("count(//*[. = 'aé'])")]
    [InlineData("count(//*[. = 'é'])")]
    [InlineData("count(//node()[. = 'b'])")]
    [InlineData("count(//x[y = 'ab'])")]
    [InlineData("count(//x[string-length() = 2][@n])")]
    [InlineData("count(//*[string-length() = 3])")]
    [InlineData("count(//x//y[. = 'a'])")]
    [InlineData("sum(//@n)")]
    [InlineData("count(//@*)")]
    [InlineData("count(//@*[. = '3'])")]
    [InlineData("count(//@*[2])")]
    [InlineData("sum(//x//@n)")]
    [InlineData("sum((//y | //@m | //text())//@n)")]
    [InlineData("sum((//x//@*)[position() mod 7 = 0])")]
    public void A_scan_agrees_with_XPathDocument(string xpath) =>
        Assert.Equal((double)new XPathDocument(XmlReader.Create(new StringReader(Xml))).CreateNavigator().Evaluate(xpath), Evaluate(xpath, Document.Document).First.AsDouble);

    [Theory]
    [InlineData("/r/s//@n", false)]
    [InlineData("/r/s//*[. = 'a']", true)]
    [InlineData("/r/s//x[. = 'a']", true)]
    public void A_scan_conflicts_with_what_would_change_its_result_and_not_with_the_rest(string xpath, bool readsText)
    {
        const string Small = "<r><s><x>b</x></s><t><x>b</x></t></r>";
        var reads = Stored.Parse(Small).Run(document => Evaluate(xpath, document));
        bool Meets(string statement) =>
            AccessConflict.AnyAffected(reads, [.. Stored.Parse(Small).Run(document => CompiledQuery.Compile(statement, Language.XQuery, XmlLimits.Default).Update(document, new())).Where(access => access.IsWrite)]);

        Assert.True(Meets("insert node <x n='1'>a</x> into /r/s"));
        Assert.Equal(readsText, Meets("replace value of node /r/s/x with 'a'"));
        Assert.False(Meets("insert node <x n='1'>a</x> into /r/t"));
    }

    private static Sequence Evaluate(string xpath, Node start) => CompiledQuery.Compile(xpath, Language.XPath1, XmlLimits.Default).Evaluate(start, new());

    private static string RandomDocument(int seed)
    {
        var random = new Random(seed);
        object Content(int depth) => random.Next(depth > 3 ? 4 : 7) switch
        {
            0 or 1 => "a",
            2 => random.Next(3) == 0 ? "é" : "b",
            3 => new XComment("b"),
            _ => Element(depth + 1),
        };
        XElement Element(int depth) => new(
            random.Next(2) == 0 ? "x" : "y",
            ((string[])["n", "m"]).Where(_ => random.Next(2) == 0).Select(name => new XAttribute(name, random.Next(5))).ToArray(),
            Enumerable.Range(0, random.Next(4)).Select(_ => Content(depth)).ToArray());
        return new XElement("r", Enumerable.Range(0, 3000).Select(_ => Element(0))).ToString(SaveOptions.DisableFormatting);
    }
}
