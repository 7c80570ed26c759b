using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;
using ActorXml.Core.Tests.Documents;

namespace ActorXml.Core.Tests.Query;

/// <summary>With its thresholds turned down, a document of a few nodes counts as large, and each of its axes comes in parts of two.</summary>
public sealed class StreamingTests
{
    private static readonly int Seeds = int.TryParse(Environment.GetEnvironmentVariable("ACTORXML_ROUNDS"), out int rounds) ? rounds : 40;

    private static readonly Thresholds Low = new() { PartOfAxis = new(1), LargeDocuments = new(0), FewRecords = new(2) };

    private static readonly string[] Uses =
    [
        "#", "count(#)", "exists(#)", "(#)[2]", "(#)[position() > 1][position() mod 2 = 1]", "subsequence(#, 2, 3)", "tail(#)", "data(#)", "(#)/name()", "(#)/(a, ..)", "(#)/<x>{name()}</x>",
        "(#) ! position()", "string-join(#, ',')", "distinct-values(#)", "max(# ! string())", "for $x at $i in # where $i != 2 return ($i, $x/@k/string())",
        "for $i in 1 to 3, $x in # return $i", "some $x in # satisfies $x/@k = '2'", "let $x := # return (count($x), $x/b)",
        "(/*/namespace::* | #)//b/@k",
    ];

    [Fact]
    public void A_streamed_path_gives_what_a_listed_one_does()
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var make = new RandomQueries(seed);
            var stored = Stored.Parse(make.Document());
            for (int i = 0; i < 100; i++)
            {
                AssertSame(stored, make.Value(2), Language.XPath1);
                AssertSame(stored, make.Pick(Uses).Replace("#", $"({make.NodeSet(1)})", StringComparison.Ordinal), Language.XQuery);
            }
        }
    }

    [Fact]
    public void A_streamed_search_gives_what_a_listed_one_does()
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var make = new RandomSearches(new(seed));
            var stored = Stored.Parse(make.Document());
            for (int i = 0; i < 30; i++)
            {
                AssertSame(stored, make.XPath(), Language.XPath1);
                AssertSame(stored, make.XQuery(), Language.XQuery);
            }
        }
    }

    [Fact]
    public void An_edit_that_changes_a_streamed_answer_meets_what_was_read_for_it()
    {
        int changed = 0;
        for (int seed = 0; seed < Seeds; seed++)
        {
            var make = new RandomSearches(new(seed));
            var stored = Stored.Parse(make.Document());
            for (int edits = 0; edits < 4; edits++)
            {
                var reads = Enumerable.Range(0, 10).Select(i => i % 2 == 0 ? make.Scan() : make.XQuery()).Select(text => (Text: text, Before: Streamed(stored, text, Language.XQuery))).ToList();
                string edit = edits % 2 == 0 ? make.Edit() : make.EditOfTag();
                var writes = Array.FindAll(stored.Run(document => CompiledQuery.Compile(edit, Language.XQuery, XmlLimits.Default).Update(document, new())), access => access.IsWrite);
                foreach (var (text, (answer, accesses)) in reads)
                {
                    if (answer is null || Streamed(stored, text, Language.XQuery).Answer is not { } later || later == answer)
                        continue;
                    changed++;
                    Assert.True(AccessConflict.AnyAffected(accesses, writes), $"Seed {seed}:\n{text}\n{edit}");
                }
            }
        }

        Assert.InRange(changed, Seeds, int.MaxValue);
    }

    /// <summary>The reference is a document in memory, which has neither indexes nor parts. A query that fails there may fail or not.</summary>
    private static void AssertSame(Stored stored, string text, Language language)
    {
        if (Attempt(() => CompiledQuery.Compile(text, language, XmlLimits.Default).Evaluate(Queries.InMemory(stored.Xml), new()).Printed()) is not { } expected)
            return;
        string listed = Attempt(() => CompiledQuery.Compile(text, language, XmlLimits.Default).Evaluate(new StoredTree(stored.Version, new(Low)).Document, new()).Printed());
        string streamed = Streamed(stored, text, language).Answer;
        Assert.True(expected == listed && expected == streamed, $"{text}\n{stored.Xml}\nexpected: {expected}\nlisted:   {listed}\nstreamed: {streamed}");
    }

    private static (string Answer, Access[] Accesses) Streamed(Stored stored, string text, Language language)
    {
        var log = new AccessLog(Low);
        string answer = Attempt(() =>
        {
            List<string> items = [];
            CompiledQuery.Compile(text, language, XmlLimits.Default).Stream(new StoredTree(stored.Version, log).Document, new(), item => items.Add(ItemText.Print(item)));
            return string.Join('|', items);
        });
        return (answer, log.Accesses.ToArray());
    }

    private static string Attempt(Func<string> query)
    {
        try
        {
            return query();
        }
        catch (QueryException)
        {
            return null;
        }
    }
}
