using System.Text;

namespace ActorXml.Core.Tests.Comparing;

/// <summary>In the cases, | is a line end.</summary>
public sealed class MergeTests
{
    [Theory]
    [InlineData("one tag", "<r a='1'  b='2'/>", "<r a='3'  b='2'/>", "<r a='1'  b='4' c=\"5\"/>", "<r a='3'  b='4' c=\"5\"/>")]
    [InlineData("a wrapped attribute and its value", "<r a='1' b='2'/>", "<r a='1'|   b='2'/>", "<r a='1' b='&#51;'/>", "<r a='1'|   b='&#51;'/>")]
    [InlineData("neighbouring lines", "<r>| <a>1</a>| <b>2</b>|</r>", "<r>| <a>3</a>| <b>2</b>|</r>", "<r>| <a>1</a>| <b>4</b>|</r>", "<r>| <a>3</a>| <b>4</b>|</r>")]
    [InlineData("neighbouring deletions", "<r>| <a/>| <b/>| <c/>|</r>", "<r>| <b/>| <c/>|</r>", "<r>| <a/>| <c/>|</r>", "<r>| <c/>|</r>")]
    [InlineData("additions at one place", "<r>| <a/>|</r>", "<r>| <a/>| <o/>|</r>", "<r>| <a/>| <t/>|</r>", "<r>| <a/>| <o/>| <t/>|</r>")]
    [InlineData("additions to an empty element", "<r/>", "<r>| <o/>|</r>", "<r>| <t/>|</r>", "<r>| <o/>| <t/>|</r>")]
    [InlineData("additions without lines", "<r><a/></r>", "<r><a/><o/></r>", "<r><a/><t/></r>", "<r><a/><o/><t/></r>")]
    [InlineData("additions before the root", "<r/>", "<!--o-->|<r/>", "<!--t-->|<r/>", "<!--o-->|<!--t-->|<r/>")]
    [InlineData("additions with empty lines", "<r>| <a/>|| <z/>|</r>", "<r>| <a/>|| <o/>|| <z/>|</r>", "<r>| <a/>|| <t/>|| <z/>|</r>", "<r>| <a/>|| <o/>|| <t/>|| <z/>|</r>")]
    [InlineData("a remark stays on its line", "<r>| <a/>|</r>", "<r>| <a/>| <o/>|</r>", "<r>| <a/> <!--t-->|</r>", "<r>| <a/> <!--t-->| <o/>|</r>")]
    [InlineData("the same change twice", "<r>| <a n='1'/>|</r>", "<r>| <a n='2'/>| <x/>| <o/>|</r>", "<r>| <a n='2'/>| <x/>| <t/>|</r>", "<r>| <a n='2'/>| <x/>| <o/>| <t/>|</r>")]
    [InlineData("one key added at two places", "<r><a id='1'/></r>", "<r><a id='2'/><a id='1'/></r>", "<r><a id='1'/><a id='2'/></r>", "<r><a id='2'/><a id='1'/></r>")]
    [InlineData("an edit and a reordering", "<r><a>1</a><a>2</a><a>3</a></r>", "<r><a>3</a><a>1</a><a>2</a></r>", "<r><a>1</a><a>2</a><a>4</a></r>", "<r><a>4</a><a>1</a><a>2</a></r>")]
    [InlineData("an edit and a move", "<r><x><a id='1'>v</a></x><y/></r>", "<r><x/><y><a id='1'>v</a></y></r>", "<r><x><a id='1'>w</a></x><y/></r>", "<r><x/><y><a id='1'>w</a></y></r>")]
    [InlineData("an edit and a wrapping", "<r>| <a>|  <b>v</b>| </a>|</r>", "<r>| <w>|  <a>|   <b>v</b>|  </a>| </w>|</r>", "<r>| <a>|  <b>w</b>| </a>|</r>", "<r>| <w>|  <a>|   <b>w</b>|  </a>| </w>|</r>")]
    [InlineData("an edit and an unwrapping", "<r><w><a>v</a><b/></w></r>", "<r><a>v</a><b/></r>", "<r><w><a>x</a><b/></w></r>", "<r><a>x</a><b/></r>")]
    [InlineData("an edit and a renaming", "<r><a>one two</a></r>", "<r><b>one two</b></r>", "<r><a n='1'>one two</a></r>", "<r><b n='1'>one two</b></r>")]
    [InlineData("an edit and another key", "<r><s name='a' port='1'/><s name='b' port='2'/></r>", "<r><s name='c' port='1'/><s name='b' port='2'/></r>", "<r><s name='a' port='3'/><s name='b' port='2'/></r>", "<r><s name='c' port='3'/><s name='b' port='2'/></r>")]
    [InlineData("values that only look like keys", "<r><i p='1' d='a' e='b'/><i p='3' d='c' e='d'/></r>", "<r><i p='3' d='a' e='b'/><i p='5' d='c' e='d'/></r>", "<r><i p='1' d='a' e='b' x=''/><i p='3' d='c' e='d'/></r>", "<r><i p='3' d='a' e='b' x=''/><i p='5' d='c' e='d'/></r>")]
    [InlineData("two words of a text", "<p>one &#8230; two three</p>", "<p>1 &#8230; two three</p>", "<p>one &#8230; two <![CDATA[<3]]></p>", "<p>1 &#8230; two <![CDATA[<3]]></p>")]
    [InlineData("two lines of a section", "<p><![CDATA[a<1|b<2|c<3]]></p>", "<p><![CDATA[a<0|b<2|c<3]]></p>", "<p><![CDATA[a<1|b<2|c<4]]></p>", "<p><![CDATA[a<0|b<2|c<4]]></p>")]
    [InlineData("markup and a word", "<p>one two three <i>x</i></p>", "<p><b>one</b> two three <i>x</i></p>", "<p>one two 3 <i>y</i></p>", "<p><b>one</b> two 3 <i>y</i></p>")]
    [InlineData("two Japanese sentences", "<p>今日は晴れ。明日は雨。</p>", "<p>今日は曇り。明日は雨。</p>", "<p>今日は晴れ。明日は雪。</p>", "<p>今日は曇り。明日は雪。</p>")]
    [InlineData("two words of a comment", "<r><!-- a b c --></r>", "<r><!-- x b c --></r>", "<r><!-- a b y --></r>", "<r><!-- x b y --></r>")]
    [InlineData("a deletion and new indentation", "<r>| <a>|  <b/>| </a>| <c/>|</r>", "<r>| <c/>|</r>", "<r>|\t<a>|\t\t<b/>|\t</a>|\t<c/>|</r>", "<r>|\t<c/>|</r>")]
    [InlineData("other line ends", "<r>| <a/>|</r>|", "<r>\r| <a/>\r|</r>\r|", "<r>| <a/>| <t/>|</r>|", "<r>\r| <a/>\r| <t/>\r|</r>\r|")]
    [InlineData("a declaration and an edit", "<r a='1'/>", "<?xml version='1.0'?>|<r a='1'/>", "\uFEFF<r a='2'/>|", "\uFEFF<?xml version='1.0'?>|<r a='2'/>|")]
    [InlineData("another namespace", "<r xmlns='urn:1'><a/></r>", "<r xmlns='urn:2'><a/></r>", "<r xmlns='urn:1'><a/><b/></r>", "<r xmlns='urn:2'><a/><b/></r>")]
    [InlineData("a DTD out of reach", "<!DOCTYPE r SYSTEM 'r.dtd'><r a='&x;'>a &mdash; b</r>", "<!DOCTYPE r SYSTEM 'r.dtd'><r a='&y;'>a &mdash; b</r>", "<!DOCTYPE r SYSTEM 'r.dtd'><r a='&x;'>a &mdash; &c;</r>", "<!DOCTYPE r SYSTEM 'r.dtd'><r a='&y;'>a &mdash; &c;</r>")]
    [InlineData("an entity's text and its use", "<!DOCTYPE r [<!ENTITY e 'x'>]><r><a>&e;</a></r>", "<!DOCTYPE r [<!ENTITY e 'y'>]><r><a>&e;</a></r>", "<!DOCTYPE r [<!ENTITY e 'x'>]><r><a>&e;</a><b>&e;</b></r>", "<!DOCTYPE r [<!ENTITY e 'y'>]><r><a>&e;</a><b>&e;</b></r>")]
    [InlineData("cells among equal ones", "<r><c/><c/><c/><c/></r>", "<r><c>6</c><c/><c/><c>7</c></r>", "<r><c/><c>8</c><c/><c/></r>", "<r><c>6</c><c>8</c><c/><c>7</c></r>")]
    [InlineData("cells that become equal", "<r><c>0</c><c>1</c><c>0</c></r>", "<r><c>1</c><c>1</c><c>1</c></r>", "<r><c>0</c><c>8</c><c>0</c></r>", "<r><c>1</c><c>8</c><c>1</c></r>")]
    [InlineData("cells and a new one", "<r><c/><c/><c/></r>", "<r><c>6</c><c/><c>7</c><d/></r>", "<r><c/><c>8</c><c/></r>", "<r><c>6</c><c>8</c><c>7</c><d/></r>")]
    [InlineData("a wrapped root", "<p><a>1</a></p>", "<w><p><a>1</a></p></w>", "<p k='1'><a>1</a><b/></p>", "<w><p k='1'><a>1</a><b/></p></w>")]
    [InlineData("an unwrapped root", "<w><p><a>1</a></p></w>", "<p><a>1</a></p>", "<w><p><a>2</a></p></w>", "<p><a>2</a></p>")]
    [InlineData("a default written out, and another", "<!DOCTYPE r [<!ATTLIST r a CDATA '1'>]><r/>", "<!DOCTYPE r [<!ATTLIST r a CDATA '1'>]><r a='1'/>", "<!DOCTYPE r [<!ATTLIST r a CDATA '2'>]><r/>", "<!DOCTYPE r [<!ATTLIST r a CDATA '2'>]><r a='1'/>")]
    [InlineData("an entity written out, and another text", "<!DOCTYPE r [<!ENTITY e 'a'>]><r k='&e;'/>", "<!DOCTYPE r [<!ENTITY e 'a'>]><r k='a'/>", "<!DOCTYPE r [<!ENTITY e 'Z'>]><r k='&e;'/>", "<!DOCTYPE r [<!ENTITY e 'Z'>]><r k='a'/>")]
    [InlineData("an entity's text, and its neighbour", "<!DOCTYPE r [<!ENTITY e 'a'>]><r k='&e;'/>", "<!DOCTYPE r [<!ENTITY e 'Z'>]><r k='&e;'/>", "<!DOCTYPE r [<!ENTITY e 'a'>]><r k='&e;' n='1'/>", "<!DOCTYPE r [<!ENTITY e 'Z'>]><r k='&e;' n='1'/>")]
    [InlineData("one file added twice", "", "<r><a/></r>", "<r><a/></r>", "<r><a/></r>")]
    public void These_merge(string what, string old, string ours, string theirs, string expected)
    {
        var (merged, conflicts) = Merges.Of(Lines(old), Lines(ours), Lines(theirs));
        Assert.True(conflicts.Count == 0, $"{what}: {string.Join('\n', conflicts)}");
        Assert.Equal(Lines(expected), merged);
    }

    [Theory]
    [InlineData("/r/@a", "<r a='1'/>", "<r a='2'/>", "<r a='3'/>")]
    [InlineData("/r/@a", "<r a='1'/>", "<r/>", "<r a='3'/>")]
    [InlineData("/r/@a", "<r/>", "<r a='2'/>", "<r a='3'/>")]
    [InlineData("/r/@a", "<!DOCTYPE r [<!ATTLIST r a CDATA '1'>]><r a='1'/>", "<!DOCTYPE r [<!ATTLIST r a CDATA '1'>]><r/>", "<!DOCTYPE r [<!ATTLIST r a CDATA '1'>]><r a='3'/>")]
    [InlineData("/w", "<w><p><a>1</a></p></w>", "<p><a>1</a></p>", "<w k='1'><p><a>2</a></p></w>")]
    [InlineData("/r/o[@id='1']", "<r><o id='1' n='a'/></r>", "<r><o id='2' n='b'/></r>", "<r><w><o id='1' n='a'/></w></r>")]
    [InlineData("/r/v", "<r><v>1.0.5</v></r>", "<r><v>1.1.5</v></r>", "<r><v>1.0.6</v></r>")]
    [InlineData("/p", "<p>a b c d</p>", "<p>a x y d</p>", "<p>a b z d</p>")]
    [InlineData("/p", "<p>a b</p>", "<p>a x b</p>", "<p>a y b</p>")]
    [InlineData("/p/b", "<p>a <b>x</b> c</p>", "<p>a  c</p>", "<p>a <b>y</b> c</p>")]
    [InlineData("/r/comment()", "<r><!--a--></r>", "<r><!--b--></r>", "<r><!--c--></r>")]
    [InlineData("/r/a", "<r><a>v w</a></r>", "<r><b>v w</b></r>", "<r><c>v w</c></r>")]
    [InlineData("/r/o[@id='1']", "<r><o id='1'><q>1</q></o><o id='2'/></r>", "<r><o id='2'/></r>", "<r><o id='1'><q>2</q></o><o id='2'/></r>")]
    [InlineData("/r/o[@id='1']", "<r><o id='1' s='open'/></r>", "<r><o id='2' s='open'/></r>", "<r><o id='1' s='paid'/></r>")]
    [InlineData("/r/o[@id='1']", "<r><o id='1'><p>T</p></o><x/></r>", "<r><x/><o id='2'><p>T</p></o></r>", "<r><o id='1'><p>F</p></o><x/></r>")]
    [InlineData("/r/o[@id='2']", "<r><o id='1'/></r>", "<r><o id='2' by='us'/><o id='1'/></r>", "<r><o id='1'/><o id='2' by='them'/></r>")]
    [InlineData("/r/d[artifactId='x']", "<r/>", "<r><d><artifactId>x</artifactId><v>1</v></d></r>", "<r><d><artifactId>x</artifactId><v>2</v></d></r>")]
    [InlineData("/r/e[@no='3']", "<r><e no='1'/><e no='2'/></r>", "<r><e no='1'/><e no='2'/><e no='3'>a</e></r>", "<r><e no='1'/><e no='2'/><e no='3'>b</e></r>")]
    [InlineData("/r/a", "<r><a n='1'/><x/><y/></r>", "<r><x><a n='1'/></x><y/></r>", "<r><x/><y><a n='1'/></y></r>")]
    [InlineData("/r/a", "<r><a/><b/><c/><d/><e/></r>", "<r><b/><c/><a/><d/><e/></r>", "<r><b/><c/><d/><e/><a/></r>")]
    [InlineData("/r/a", "<r><a/><b/><c/></r>", "<r><b/><c/><a/></r>", "<r><b/><c/></r>")]
    [InlineData("/r/b[@id='2']", "<r><a id='1'/><b id='2'/></r>", "<r><b id='2'><a id='1'/></b></r>", "<r><a id='1'><b id='2'/></a></r>")]
    [InlineData("/r", "<r xml:space='preserve'><a/> <b/></r>", "<r xml:space='preserve'><a/>  <b/></r>", "<r xml:space='preserve'><a/>   <b/></r>")]
    [InlineData("/", "<r xmlns:p='u'/>", "<r/>", "<r xmlns:p='u'><p:a/></r>")]
    [InlineData("/", "<?xml version='1.0'?><r/>", "<?xml version='1.0' standalone='yes'?><r/>", "<?xml version='1.0' encoding='latin1'?><r/>")]
    [InlineData("/r", "", "<r><a/></r>", "<r><b/></r>")]
    public void These_conflict_whichever_side_is_ours(string path, string old, string ours, string theirs)
    {
        var (marked, conflicts) = Merges.Of(old, ours, theirs);
        Assert.Equal(path, Assert.Single(conflicts).Path);
        Assert.Contains("<<<<<<< ours\n", marked);
        Assert.Single(Merges.Of(old, theirs, ours).Conflicts);
    }

    [Fact]
    public void Markers_stand_around_just_the_lines_that_conflict()
    {
        string old = Lines("<r>| <a n='1'/>| <b n='1'/>| <c>|  <d/>| </c>| <e n='1'/>|</r>|");
        var (marked, conflicts) = Merges.Of(
            old,
            old.Replace("<a n='1'", "<a n='2'").Replace("<b n='1'", "<b n='2'").Replace(Lines(" <c>|  <d/>| </c>|"), ""),
            old.Replace("<a n='1'", "<a n='3'").Replace("<d/>", "<d x=''/>").Replace("<e n='1'", "<e n='3'"));

        Assert.Equal(
            Lines("<r>|<<<<<<< ours| <a n='2'/>|=======| <a n='3'/>|>>>>>>> theirs| <b n='2'/>|<<<<<<< ours|=======| <c>|  <d x=''/>| </c>|>>>>>>> theirs| <e n='3'/>|</r>|"),
            marked);
        Assert.Contains(new("/r/a/@n", "was given two values", "1", "2", "3"), conflicts);
        Assert.Contains(new("/r/c", "was deleted on one side and changed on the other", Lines("<c>|  <d/>| </c>"), null, Lines("<c>|  <d x=''/>| </c>")), conflicts);
    }

    [Fact]
    public void Strict_refuses_two_additions_at_one_place_but_not_at_two()
    {
        string old = Lines("<r>| <a/>|</r>"), ours = Lines("<r>| <a/>| <o/>|</r>");
        Assert.Equal(Lines("<r>| <a/>|<<<<<<< ours| <o/>|=======| <t/>|>>>>>>> theirs|</r>"), Merges.Of(old, ours, Lines("<r>| <a/>| <t/>|</r>"), strict: true).Text);
        Assert.Empty(Merges.Of(old, ours, Lines("<r>| <t/>| <a/>|</r>"), strict: true).Conflicts);
        Assert.Empty(Merges.Of(old, ours, ours.Replace("<a/>", "<a n=''/>"), strict: true).Conflicts);
    }

    [Fact]
    public void What_both_files_have_stays_outside_the_markers()
    {
        var (text, conflicts) = Merges.Of("", Lines("<r>| <s id='a'/>| <s id='o'/>|</r>"), Lines("<r>| <s id='a'/>| <s id='t'/>|</r>"));

        Assert.Equal(Lines("<r>| <s id='a'/>|<<<<<<< ours| <s id='o'/>|=======| <s id='t'/>|>>>>>>> theirs|</r>"), text);
        Assert.Equal(("<s id='o'/>", "<s id='t'/>"), (conflicts.Single().Ours, conflicts.Single().Theirs));
    }

    [Fact]
    public void Markers_are_in_the_files_encoding_and_line_ends()
    {
        static byte[] Utf16(string text) => [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text.Replace("|", "\r\n"))];
        Assert.Equal(
            Utf16("<r>|<<<<<<< ours|<a>é</a>|=======|<a>ü</a>|>>>>>>> theirs|</r>"),
            Merges.Of(Utf16("<r>|<a>e</a>|</r>"), Utf16("<r>|<a>é</a>|</r>"), Utf16("<r>|<a>ü</a>|</r>")).File);
    }

    [Fact]
    public void The_deepest_document_merges()
    {
        static string Nested(string core) => string.Concat(Enumerable.Repeat("<a>", 19_000)) + core + string.Concat(Enumerable.Repeat("</a>", 19_000));
        Assert.Equal(Nested("<b x='2' y='2'/>"), Merges.Of(Nested("<b x='1' y='1'/>"), Nested("<b x='2' y='1'/>"), Nested("<b x='1' y='2'/>")).Text);
    }

    [Fact]
    public void A_long_list_of_two_values_keeps_each_edit_in_its_place()
    {
        var random = new Random(1);
        string[] old = [.. Enumerable.Range(0, 30_000).Select(_ => $"<v>{random.Next(2)}</v>")];
        string List(Func<string, int, string> edit) => $"<r>{string.Concat(old.Select(edit))}</r>";
        static string Ours(string item, int at) => at % 100 == 0 ? "<o/>" + item : item;
        static string Theirs(string item, int at) => at % 100 == 50 ? item.Replace("<v>", "<v t=''>") : item;
        Assert.Equal(List((item, at) => Ours(Theirs(item, at), at)), Merges.Of(List((item, _) => item), List(Ours), List(Theirs)).Text);
    }

    private static string Lines(string text) => text.Replace('|', '\n');
}
