using System.Text;
using System.Xml.Linq;
using ActorXml.Core.Accesses;
using ActorXml.Core.Comparing;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.History;
using ActorXml.Core.Tests.Documents;

namespace ActorXml.Core.Tests.Comparing;

public sealed class DifferenceTests
{
    [Fact]
    public void In_any_spelling_the_edits_give_the_file_and_their_inverse_the_old_one()
    {
        for (int seed = 0; seed < Rounds.Of(500); seed++)
        {
            var first = new OddDocuments(seed);
            var stored = Stored.Parse(first.Bytes);
            foreach (byte[] file in new[] { first.Encode(first.WithoutElement(seed)), first.Bytes, new OddDocuments(seed + 1).Bytes, new OddDocuments(seed + 2).Bytes })
                stored = Save(stored, file, $"seed {seed}").After;
        }
    }

    [Fact]
    public void Whatever_an_author_does_the_edits_give_the_file()
    {
        for (int seed = 0; seed < Rounds.Of(500); seed++)
        {
            var author = new RandomEdits(seed);
            var root = author.Element();
            var stored = Stored.Parse($"{root}");
            for (int round = 0; round < 4; round++)
                stored = Save(stored, Encoding.UTF8.GetBytes((root = author.Changed(root)).ToString(round == 2 ? SaveOptions.DisableFormatting : SaveOptions.None)), $"seed {seed}").After;
        }
    }

    [Theory]
    [InlineData("<s><o id='1' q='1'/><o id='2' q='1'/></s>", "<s><o id='1' q='1'/><o id='2' q='5'/></s>", "update /s/o[@id='2']/@q: 1 -> 5")]
    [InlineData("<s>\n <o id='1'>\n  <q>1</q>\n </o>\n <o id='2'/>\n</s>", "<s>\n <o id='2'/>\n</s>", @"delete /s/o[@id='1']: <o id='1'>\n  <q>1</q>\n </o>")]
    [InlineData("<s><p><name>a</name><v/></p><p><name>b</name></p></s>", "<s><p><name>a</name><v>2</v></p><p><name>b</name></p></s>", "update /s/p[name='a']/v: (empty) -> 2")]
    [InlineData("<s><l who='ann'>a</l><l who='bob'>b</l></s>", "<s><l who='ann'>a</l><l who='bob'>c</l></s>", "update /s/l[@who='bob']: b -> c")]
    [InlineData("<s><l id='1'>a</l><l id='1'>b</l></s>", "<s><l id='1'>a</l><l id='1'>c</l></s>", "update /s/l[2]: b -> c")]
    [InlineData("<s xmlns:x='u'><a/></s>", "<s xmlns:x='u'><a x:n='1'/><x:b/></s>", "insert /s/a/@x:n: 1", "insert /s/x:b: <x:b/>")]
    [InlineData("<s><a>one two</a></s>", "<s><b>one two</b></s>", "rename /s/a: a -> b")]
    [InlineData("<s><x><o id='1'/></x><y/></s>", "<s><x/><y><o id='1'/></y></s>", "move /s/x/o[@id='1']: /s/x/o[@id='1'] -> /s/y/o[@id='1']")]
    [InlineData("<s><o id='1'/><o id='2'/><o id='3'/></s>", "<s><o id='2'/><o id='3'/><o id='1'/></s>", "move /s/o[@id='1']: /s/o[1] -> /s/o[3]")]
    [InlineData("<s><a x='1' y='2'/></s>", "<s><a y='2' x='1'/></s>", "layout /s/a")]
    [InlineData("<s>\n <a/>\n</s>", "<s>\n\t<a />\n</s>", "layout /s")]
    [InlineData("<s/>", "<?xml version='1.0'?><!--c--><s/>", "update /: (empty) -> <?xml version='1.0'?>", "insert /comment(): <!--c-->")]
    public void The_edits_are_described_by_names_and_keys(string old, string fresh, params string[] expected)
    {
        var before = Stored.Parse(old);
        var (after, edits) = Save(before, Encoding.UTF8.GetBytes(fresh), "");
        Assert.Equal(expected, EditDescriber.Between(new(before.Version), new(after.Version), edits).Select(edit => $"{edit}"));
    }

    [Fact]
    public void Other_line_ends_are_one_edit_and_not_one_for_each_line()
    {
        string file = $"<r>{string.Concat(Enumerable.Repeat("\n  <a>x</a>", 100))}\n</r>";
        Assert.IsType<FormatEdit>(Assert.Single(Save(Stored.Parse(file), Encoding.UTF8.GetBytes(file.Replace("\n", "\r\n")), "").Edits));
    }

    [Fact]
    public void A_word_in_a_long_text_is_logged_without_the_rest()
    {
        string text = string.Concat(Enumerable.Repeat("word ", 50_000));
        Assert.InRange(Assert.Single(Save(Stored.Parse($"<r>{text}a {text}</r>"), Encoding.UTF8.GetBytes($"<r>{text}b {text}</r>"), "").Edits).Size, 1, 50);
    }

    /// <summary>Makes the edits as a transaction would, and takes them through the log's format.</summary>
    private static (Stored After, List<Edit> Edits) Save(Stored before, byte[] file, string story)
    {
        if (new SavedFile(new("file", file), null, new("doc", XmlLimits.Default)).ApplyTo(before.Version, isOrigin: true) is not { } outcome)
        {
            Assert.Equal(file, before.Export());
            return (before, []);
        }

        var tree = new StoredTree(before.Version, new(maxReads: 1000));
        Assert.All(Guard.For(outcome.Difference, before.Version), guard => Assert.True(guard.HoldsIn(tree), story));
        var buffer = new EditBuffer(tree, new(), new(XmlLimits.Default));
        outcome.Difference.Edits.ForEach(new VerbatimEditor(buffer).Make);
        buffer.Finish();

        var logged = new ByteWriter();
        EditCodec.Write(logged, buffer.Edits);
        var reader = new ByteReader(logged.Written);
        List<Edit> edits = EditCodec.Read(ref reader), inverse = [];
        var after = new Stored(new EditApplier().Apply(before.Version, edits, inverse));
        var back = new Stored(new EditApplier().Apply(after.Version, Enumerable.Reverse(inverse)));
        DocumentChecker.Check(after.Version);
        DocumentChecker.Check(back.Version);
        Assert.True(file.SequenceEqual(after.Export()), $"{story}\n{Encoding.UTF8.GetString(file)}\n\n{after.Xml}");
        Assert.True(before.Export().SequenceEqual(back.Export()), story);
        Assert.NotEmpty(EditDescriber.Between(new(before.Version), new(after.Version), edits));
        return (after, edits);
    }
}
