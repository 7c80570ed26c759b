using ActorXml.Core.Schema;

namespace ActorXml.Tests.Conflicts;

public sealed class PlaneTests
{
    [Fact]
    public void The_rss_DTD_gives_the_table_of_the_paper() => Assert.Equal(
        [
            "rss 0 15 0 15", "channel 1 14 1 14", "item 2 5 2 5", "title 3 0 3 0", "link 4 0 3 1", "description 5 0 3 2", "author 6 0 3 3", "pubdate 7 0 3 4",
            "title 8 0 2 6", "link 9 0 2 7", "description 10 0 2 8", "lastmodified 11 0 2 9", "author 12 0 2 10", "editor 13 0 2 11", "hit 14 0 2 12", "rank 15 0 2 13",
        ],
        Dtds.Detector(Dtds.Rss).Plane.Select(node => $"{node.Name} {node.Pre} {node.Size} {node.Level} {node.Post}"));

    [Theory]
    [InlineData("read:~/item/description", "5,2")]
    [InlineData("replace:~/lastmodified", "11,9")]
    [InlineData("insert:~/item", "2,5")]
    [InlineData("read:/rss//description", "5,2 10,8")]
    [InlineData("delete:~/item[1]", "2,5")]
    [InlineData("replace:~/author", "12,10")]
    [InlineData("read:rss/channel/title", "8,6")]
    [InlineData("read://pubdate/../title/text()", "3,0")]
    public void Targets_are_pruned_to_what_the_path_reaches(string operation, string targets) =>
        Assert.Equal(targets, string.Join(' ', Dtds.Detector(Dtds.Rss).Compile(operation).Targets.Select(node => $"{node.Pre},{node.Post}")));

    [Fact]
    public void A_recursive_element_is_unfolded_once() => Assert.Equal(
        ["/s", "/s/@k", "/s/t", "/s/s folded"],
        Dtds.Detector("<!ELEMENT s (t, s*)><!ATTLIST s k CDATA #IMPLIED xmlns CDATA #IMPLIED><!ELEMENT t EMPTY>").Plane.Select(node => node.Path + (node.IsFolded ? " folded" : "")));

    [Fact]
    public void A_tree_of_a_trillion_paths_is_folded_at_the_bound()
    {
        var detector = Dtds.Detector(string.Concat(Enumerable.Range(0, 40).Select(i => $"<!ELEMENT e{i} (l{i}, r{i})><!ELEMENT l{i} (e{i + 1})><!ELEMENT r{i} (e{i + 1})>")) + "<!ELEMENT e40 EMPTY>");

        Assert.InRange(detector.Plane.Count, 1000, Plane.MaxNodes);
        Assert.True(detector.Compare("read:/e0/l0//e40", "delete:/e0/l0//l39").IsConflict);
        Assert.False(detector.Compare("read:/e0/l0//e40", "delete:/e0/r0//l39").IsConflict);
    }

    [Fact]
    public void The_root_is_found_or_given()
    {
        Assert.Equal(["a", "c"], Roots("<!ELEMENT b EMPTY><!ELEMENT a (b)><!ELEMENT c (b)>"));
        Assert.Equal(["a", "b"], Roots("<!ELEMENT t EMPTY><!ELEMENT a (b?, t)><!ELEMENT b (a?)>"));
        Assert.Equal(["item"], Roots(Dtds.Rss, "item"));
        Assert.Contains("'item'", Assert.Throws<ActorXmlException>(() => Roots(Dtds.Rss, "itme")).Message);

        static string[] Roots(string dtd, string root = null) => [.. Dtds.Detector(dtd, new() { Root = root }).Plane.Where(node => node.Level == 0).Select(node => node.Name)];
    }

    [Theory]
    [InlineData("read:~/itme", "no 'itme' at column 14. The nearest names are 'item'")]
    [InlineData("read:~/item[titel='x']", "The nearest names are 'title'")]
    [InlineData("read:~/@id", "allows no attribute there")]
    [InlineData("read:~/hit/*", "no valid document has such nodes")]
    [InlineData("read:~/item[", "XPST0003")]
    [InlineData("delete:count(~)", "needs a path")]
    [InlineData("delete:delete node ~", "update statement")]
    public void A_bad_path_is_refused_with_its_cause(string operation, string message) =>
        Assert.Contains(message, Assert.ThrowsAny<ActorXmlException>(() => Dtds.Detector(Dtds.Rss).Compile(operation)).Message);

    [Theory]
    [InlineData("<!ELEMENT a (b)>\n<!ELEMENT b EMPTY>\n<!ELEMENT c (a,>", "line 3")]
    [InlineData("", "declares no element")]
    [InlineData("<!ELEMENT a ANY><!ENTITY % more SYSTEM 'more.dtd'>%more;", "parameter entity")]
    public void A_broken_DTD_is_refused_with_its_cause(string dtd, string message) => Assert.Contains(message, Assert.ThrowsAny<ActorXmlException>(() => Dtds.Detector(dtd)).Message);

    [OutsideDataFact]
    public void Real_DTDs_give_planes_that_tell_their_parts_apart()
    {
        Check("xmark/auction.dtd", "read://person[@id='p1']//city", "replace://person[@id='p2']/address", "delete:/site/people/person");
        Check("xmark/auction.dtd", "read:/site/regions//keyword", "insert:/site/categories//bold", "delete://listitem");
        Check("real/dblp/dblp.dtd", "read:/dblp/article[@key='a']/title", "replace:/dblp/article[@key='b']/title", "insert://article//sub");
        Check("real/xhtml/xhtml1-strict.dtd", "read:/html/head/title", "delete:/html/body//*[@id='x']", "replace://title");
        Check("real/xmlspec/dtds/spec.dtd", "read:/spec/body//p", "replace:/spec/header/title", "delete://div2");

        static void Check(string file, string operation, string free, string conflicting)
        {
            var detector = ConflictDetector.Load(OutsideData.PathOf($"data/{file}"));
            Assert.InRange(detector.Plane.Count, 100, Plane.MaxNodes);
            Assert.False(detector.Compare(operation, free).IsConflict);
            Assert.InRange(detector.Compare(operation, conflicting).Reason, ConflictReason.Self, ConflictReason.Descendant);
        }
    }
}
