using System.Xml;
using System.Xml.XPath;
using ActorXml.Core.Accesses;
using ActorXml.Core.Query;
using ActorXml.Core.Tests.Documents;

namespace ActorXml.Core.Tests.Query;

/// <summary>Positions in lists and names in tags that are too long to be walked.</summary>
public class PositionTests
{
    private const int Size = 300;

    private static readonly string Xml =
        $"<r xmlns:p='urn:p'{Each(i => $" a{i}='{i}' p:a{i}='p{i}'")}>{Each(i => i % 7 == 0 ? $"\n <f>f{i}<e>in{i}</e></f><!--{i}-->" : $"\n <e k='{i % 3}'>{i}</e>")}<z>end</z></r>";

    private static readonly string[] Lists = ["/r/e", "/r/f", "/r/*", "/r/node()", "/r/text()", "/r/none", "/r/e[@k = 1]", "//e", "(//e)", "(/r/e)", "(/r/*)", "(//f/e)", "/r/descendant::e", "/r/e[9]/following-sibling::e"];

    private static readonly string[] Conditions =
    [
        "#", "# + 1", "# div 2", "position() = #", "# = position()", "position() > #", "position() >= # - 0.5 and position() < # + 3", "position() > # and position() < 70",
        "position() > # and @k = 2", "position() = # or position() = 2", "last() - #", "position() >= last() - #", "position() > #][2", "position() > #][last()", "position() = '#'",
    ];

    [Theory]
    [InlineData(66)]
    [InlineData(256)]
    public void Far_positions_give_what_System_Xml_does(int position) =>
        AssertSameAsSystemXml(Lists.SelectMany(list => Conditions.Select(condition => $"{list}[{condition.Replace("#", $"{position}", StringComparison.Ordinal)}]")));

    [Fact]
    public void Siblings_and_attributes_give_what_System_Xml_does() => AssertSameAsSystemXml(
    [
        "/r/*[count(preceding-sibling::e) = 100]", "/r/node()[count(following-sibling::node()) = 100]", "/r/*[count(following-sibling::f) = 20]", "/r/f[count(../*) = 301][3]",
        "/r/e[count(../text()) = 300][3]", "/r/e/following-sibling::f", "//e/preceding-sibling::*", "/r/e[1]/following-sibling::z[1]", "/r/z/preceding-sibling::none[1]",
        "/r/@a200", "/r/@a300", "/r/@*[. = 'p7']", "/r/e[. = ../@a100]",
    ]);

    [Theory]
    [InlineData("/r/e[200]", "delete node /r/e[1]", true)]
    [InlineData("/r/e[200]", "rename node /r/f[1] as 'e'", true)]
    [InlineData("/r/e[200]", "insert node <e/> after /r/z", false)]
    [InlineData("/r/e[200]", "delete node /r/f[1]", false)]
    [InlineData("/r/e[400]", "insert node <e/> after /r/z", true)]
    [InlineData("/r/*[200]", "delete node /r/f[1]", true)]
    [InlineData("(//e)[200]", "delete node /r/f[1]/e", true)]
    [InlineData("/r/e[last() - 100]", "insert node <e/> after /r/z", true)]
    [InlineData("count(/r/node())", "insert node <!--new--> after /r/z", true)]
    [InlineData("count(/r/z/preceding-sibling::e)", "delete node /r/e[1]", true)]
    [InlineData("/r/@new", "insert node attribute new { 1 } into /r", true)]
    public void A_jump_reads_what_it_passes(string query, string update, bool isAffected)
    {
        var reads = Stored.Parse(Xml).Run(document => document.XQuery(query));
        var writes = Array.FindAll(Stored.Parse(Xml).Run(document => CompiledQuery.Compile(update, Language.XQuery, XmlLimits.Default).Update(document, new())), access => access.IsWrite);

        Assert.Equal(isAffected, AccessConflict.AnyAffected(reads, writes));
        Assert.InRange(reads.Length, 1, 20);
    }

    private static string Each(Func<int, string> part) => string.Concat(Enumerable.Range(0, Size).Select(part));

    private static void AssertSameAsSystemXml(IEnumerable<string> paths)
    {
        var theirs = new XPathDocument(XmlReader.Create(new StringReader(Xml)), XmlSpace.Preserve).CreateNavigator();
        var ours = Queries.BothKinds(Xml);
        foreach (string path in paths)
        {
            string expected = string.Join('|', theirs.Select(path).Cast<XPathNavigator>().Select(node => node.Value));
            foreach (var document in ours)
                Assert.Equal($"{path}: {expected}", $"{path}: {string.Join('|', document.XPath(path).Items().Select(item => item.StringValue))}");
        }
    }
}
