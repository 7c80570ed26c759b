using System.Text.RegularExpressions;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;

namespace ActorXml.Core.Tests.Query;

public sealed class PatternTests
{
    private static readonly Node Empty = Queries.InMemory("<r/>");

    [Theory]
    [InlineData("#abc#1", @"^(#)abc\11$", "", true)]
    [InlineData("b", @"^(a)?b\1$", "", true)]
    [InlineData("aA", @"^(a)\1$", "i", true)]
    [InlineData("😀", "^[^a]$", "", true)]
    [InlineData("😀😃", "^[😀-😄]{2}$", "", true)]
    [InlineData("😀", "^.{2}$", "", false)]
    [InlineData("𝞨𝟘", @"^\p{Lu}\d$", "", true)]
    [InlineData("😀α", @"^\p{IsEmoticons}\p{IsGreek}$", "", true)]
    [InlineData("𐐨", "𐐀", "i", true)]
    [InlineData("\u212A", "[a-z]", "i", true)]
    [InlineData("Q", "[^q]", "i", false)]
    [InlineData("m", @"\p{Lu}", "i", false)]
    [InlineData("a\n", "^$", "m", false)]
    [InlineData("a b", @"a \ s b", "x", true)]
    [InlineData("a-", "^[a-]+$", "", true)]
    [InlineData("a", "a{2147483647}", "", false)]
    public void These_match_or_do_not(string text, string pattern, string flags, bool expected) =>
        Assert.Equal(expected, Empty.XQuery("matches($text, $pattern, $flags)", Queries.With(("text", text), ("pattern", pattern), ("flags", flags))).ToBoolean());

    [Theory]
    [InlineData(@"(a\1)")]
    [InlineData(@"\1(a)")]
    [InlineData("{5,")]
    [InlineData("a{3,2}")]
    [InlineData("a**")]
    [InlineData("[]")]
    [InlineData("[z-a]")]
    [InlineData("[-[a]]")]
    [InlineData("(a")]
    [InlineData("a)")]
    [InlineData(@"\p{IsNowhere}")]
    [InlineData(@"\b")]
    [InlineData(@"a\")]
    public void These_are_not_valid(string pattern) => Assert.Equal("FORX0002", CodeOf(pattern));

    [Fact]
    public void A_pattern_that_is_too_large_is_refused()
    {
        Assert.Equal(ErrorCodes.Limit, CodeOf("((ab){1000}){1000}"));
        Assert.Equal(ErrorCodes.Limit, CodeOf("(((?:){9999}){9999}){9999}"));
        Assert.Equal(ErrorCodes.Limit, CodeOf(new string('(', 99_000) + new string(')', 99_000)));
    }

    [Theory]
    [InlineData("(a*)*b")]
    [InlineData("^(a|aa)+b")]
    [InlineData(".*.*.*b")]
    [InlineData("(a+?)+b")]
    public void The_work_grows_with_the_text_and_no_faster(string pattern)
    {
        int PollsFor(int length)
        {
            int polls = 0;
            var query = new QueryContext { Variables = Queries.With(("text", new string('a', length)), ("pattern", pattern)).Variables, Pace = () => polls++ };
            Assert.False(Empty.XQuery("matches($text, $pattern)", query).ToBoolean());
            return polls;
        }

        Assert.InRange(PollsFor(200_000), 1, 11 * PollsFor(20_000));
    }

    [Fact]
    public void A_hopeless_match_can_be_cancelled()
    {
        using var cancellation = new CancellationTokenSource();
        int polls = 0;
        void CancelInTheMidst()
        {
            if (++polls == 100)
                cancellation.Cancel();
        }

        var query = new QueryContext { Cancellation = cancellation.Token, Pace = CancelInTheMidst };
        Assert.Throws<OperationCanceledException>(() => Empty.XQuery($@"matches('{new string('a', 80)}!', '^(a|aa)+\1$')", query));
    }

    /// <summary>In the long texts the matcher begins to remember its failures, which must change no result.</summary>
    [Fact]
    public void Where_the_dialects_agree_so_do_the_matches_and_groups_with_those_of_dotnet()
    {
        int compared = 0, rounds = Rounds.Of(3000);
        for (int seed = 0; seed < rounds; seed++)
        {
            var random = new Random(seed);
            string pattern = RandomPattern(random, depth: 2), text = random.GetString("aabc", seed % 10 == 0 ? 400 : 12);
            var regex = new Regex(pattern, RegexOptions.None);
            if (regex.IsMatch(""))
                continue;
            string expected = regex.Replace(text, match => $"<{match.Value}:{match.Groups[1].Value}:{match.Groups[2].Value}>");
            string found = Empty.XQuery("replace($text, $pattern, '<$0:$1:$2>')", Queries.With(("text", text), ("pattern", pattern))).Printed();
            Assert.True(expected == found, $"seed {seed}: {pattern} on {text} gives {found}, not {expected}");
            compared++;
        }

        Assert.InRange(compared, rounds / 2, rounds);
    }

    private static string CodeOf(string pattern) => Assert.Throws<QueryException>(() => Empty.XQuery("matches('a', $pattern)", Queries.With(("pattern", pattern)))).Code;

    /// <summary>Only groups of one length are repeated without a bound, or .NET would take for ever.</summary>
    private static string RandomPattern(Random random, int depth)
    {
        string Pick(params string[] choices) => choices[random.Next(choices.Length)];
        string Piece() => depth > 0 && random.Next(3) == 0
            ? $"{Pick("(", "(?:")}{RandomPattern(random, depth - 1)}){Pick("", "", "?", "??")}"
            : Pick("a", "b", "c", ".", "[ab]", "[^a]", "(ab)", "(a|b)") + Pick("", "", "", "?", "*", "+", "*?", "+?", "{2}", "{1,3}", "{1,2}?", "{2,}");
        string Branch() => string.Concat(Enumerable.Range(0, random.Next(1, 4)).Select(_ => Piece()));
        return random.Next(4) == 0 ? $"{Branch()}|{Branch()}" : Branch();
    }
}
