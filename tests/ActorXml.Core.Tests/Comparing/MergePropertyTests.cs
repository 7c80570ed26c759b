using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace ActorXml.Core.Tests.Comparing;

public sealed partial class MergePropertyTests
{
    [Fact]
    public void A_merge_that_succeeds_is_well_formed_and_has_lost_no_change()
    {
        int rounds = Rounds.Of(4000), merged = 0;
        for (int seed = 0; seed < rounds; seed++)
        {
            var author = new RandomEdits(seed);
            var old = author.Element();
            bool sharesChanges = seed % 5 == 0;
            var common = sharesChanges ? author.Changed(old) : old;
            XElement ours = author.Changed(common), theirs = author.Changed(common);
            string[] files = [.. new[] { old, ours, theirs }.Select(root => root.ToString(seed % 3 == 0 ? SaveOptions.DisableFormatting : SaveOptions.None))];
            var (text, conflicts) = Merges.Of(files[0], files[1], files[2]);
            string story = $"seed {seed}\n{string.Join("\n\n", files)}\n\n{text}";
            if (conflicts.Count > 0)
            {
                Assert.True(text.Contains("<<<<<<< ours"), story);
                Array.ForEach(["$1", "$2"], side => XElement.Parse(Conflict().Replace(text, side)));
                continue;
            }

            merged++;
            var result = XElement.Parse(text);
            List<string> expected = [.. Expected(WordsOf(old), WordsOf(ours), WordsOf(theirs))], words = WordsOf(result);
            Assert.True(!expected.Except(words).Any(), story);

            // Without an ID, an element that is moved and much edited cannot be told from a new one, and what both sides added may be there twice.
            if (author.HasIds || !author.HasMoved)
                Assert.True(expected.Count == (sharesChanges ? words.Distinct().Count() : words.Count), story);
            if (author.HasIds && !sharesChanges)
                Assert.True(Expected(FactsOf(old), FactsOf(ours), FactsOf(theirs)).Order().SequenceEqual(FactsOf(result).Order()), story);
        }

        Assert.InRange(merged, 0.75 * rounds, 0.95 * rounds);
    }

    [Fact]
    public void In_any_spelling_a_change_on_one_side_or_the_same_on_both_comes_through_byte_for_byte()
    {
        for (int seed = 0; seed < Rounds.Of(600); seed++)
        {
            var old = new OddDocuments(seed);
            byte[] changed = seed % 4 == 0 ? new OddDocuments(seed + 1).Bytes : old.Encode(old.WithoutElement(seed));
            foreach (var (ours, theirs) in new[] { (changed, old.Bytes), (old.Bytes, changed), (changed, changed) })
            {
                var (merged, conflicts) = Merges.Of(old.Bytes, ours, theirs);
                Assert.True(conflicts.Count == 0 && merged.SequenceEqual(changed), $"seed {seed}: {string.Join('\n', conflicts)}");
            }
        }
    }

    [Fact]
    public void In_any_spelling_what_neither_side_touched_keeps_its_bytes()
    {
        for (int seed = 0; seed < Rounds.Of(600); seed++)
        {
            var old = new OddDocuments(seed);
            var random = new Random(seed);
            Func<string, string> Marking(string attribute, int key) => text => Regex.Replace(text, $@"(\sk\s*=\s*['""]k{key}['""])", $"$1 {attribute}='new'");
            var (ours, theirs) = (Marking("ours", random.Next(old.Sources.Count)), Marking("theirs", random.Next(old.Sources.Count)));
            var (merged, conflicts) = Merges.Of(old.Bytes, old.Encode(ours(old.Text)), old.Encode(theirs(old.Text)));
            Assert.True(conflicts.Count == 0 && merged.SequenceEqual(old.Encode(ours(theirs(old.Text)))), $"seed {seed}: {string.Join('\n', conflicts)}");
        }
    }

    /// <summary>What both have kept, and what either has added.</summary>
    private static IEnumerable<string> Expected(List<string> old, List<string> ours, List<string> theirs) => ours.Intersect(theirs).Union(ours.Union(theirs).Except(old));

    private static List<string> WordsOf(XElement root) => [.. Regex.Matches($"{root}", @"w\d+w").Select(word => word.Value)];

    /// <summary>Which element each element, attribute and word belongs to.</summary>
    private static List<string> FactsOf(XElement root)
    {
        static string NameOf(XElement element) => (string?)element?.Attribute("id") ?? element?.Name.LocalName ?? "";
        return
        [
            .. from element in root.DescendantsAndSelf()
               where element.Name != "wrap"
               let words = element.Nodes().OfType<XText>().SelectMany(text => Regex.Matches(text.Value, @"w\d+w")).Select(word => word.Value)
               from fact in element.Attributes().Select(attribute => $"{attribute}").Concat(words).Append($"in {NameOf(element.Parent!)}")
               select $"{NameOf(element)} {fact}",
        ];
    }

    [GeneratedRegex(@"<<<<<<< ours\n(.*?)=======\n(.*?)>>>>>>> theirs\n", RegexOptions.Singleline)]
    private static partial Regex Conflict();
}
