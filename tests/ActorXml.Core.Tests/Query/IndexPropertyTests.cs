using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;
using ActorXml.Core.Tests.Documents;

namespace ActorXml.Core.Tests.Query;

/// <summary>
/// Each search is answered through the indexes of a stored document, and by a scan of the same document in memory, which has
/// none. ACTORXML_ROUNDS sets the number of seeds.
/// </summary>
public sealed class IndexPropertyTests
{
    private const int EditsPerDocument = 6, SearchesPerEdit = 20;

    private static readonly int Seeds = int.TryParse(Environment.GetEnvironmentVariable("ACTORXML_ROUNDS"), out int rounds) ? rounds : 40;

    [Fact]
    public void The_answer_through_the_indexes_is_the_answer_of_a_scan()
    {
        var faults = new List<string>();
        int asked = 0, indexed = 0, withHits = 0;
        for (int seed = 0; seed < Seeds; seed++)
        {
            var make = new RandomSearches(new(seed));
            var stored = Stored.Parse(make.Document());
            for (int edits = 0; edits < EditsPerDocument; edits++, stored.Update(make.Edit()))
            {
                var scanned = Queries.InMemory(stored.Xml);
                for (int search = 0; search < SearchesPerEdit; search++)
                {
                    var (text, language) = search % 2 == 0 ? (make.XPath(), Language.XPath1) : (make.XQuery(), Language.XQuery);
                    var query = CompiledQuery.Compile(text, language, XmlLimits.Default);

                    // Where the scan fails on some node's value, the index may pass over that node.
                    if (Answer(query, scanned, null) is not { } expected)
                        continue;
                    var explanation = new Explanation();
                    string actual = Answer(query, stored.Document, explanation);
                    if (expected != actual)
                        faults.Add($"Seed {seed}, after {edits} edits: {text}\n{string.Join('\n', explanation.Lines(text))}\nscan:  {Brief(expected)}\nindex: {Brief(actual ?? "an error")}");
                    asked++;
                    indexed += explanation.Lines(text).Any(line => line.StartsWith("  index", StringComparison.Ordinal)) ? 1 : 0;
                    withHits += expected is "" or "0" or "false" ? 0 : 1;
                }
            }
        }

        Assert.True(faults.Count == 0, $"{faults.Count} of {asked} answers differ.\n{string.Join("\n\n", faults.Take(20))}");
        Assert.InRange(indexed, asked / 2, asked);
        Assert.InRange(withHits, asked / 3, asked);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(64)]
    [InlineData(2000)]
    public void An_edit_that_changes_an_answer_meets_what_was_read_for_it(int maxReads)
    {
        int changed = 0;
        for (int seed = 0; seed < Seeds; seed++)
        {
            var make = new RandomSearches(new(seed));
            var stored = Stored.Parse(make.Document());
            for (int edits = 0; edits < EditsPerDocument; edits++)
            {
                var reads = Enumerable.Range(0, SearchesPerEdit).Select(search => Read(stored, search % 2 == 0 ? make.Scan() : make.XQuery(), maxReads)).ToList();
                string edit = edits % 2 == 0 ? make.Edit() : make.EditOfTag();
                var writes = Array.FindAll(stored.Run(document => CompiledQuery.Compile(edit, Language.XQuery, XmlLimits.Default).Update(document, new())), access => access.IsWrite);
                foreach (var (text, answer, accesses) in reads.Where(read => read.Answer is not null))
                {
                    if (Read(stored, text, maxReads).Answer is not { } later || later == answer)
                        continue;
                    changed++;
                    Assert.True(AccessConflict.AnyAffected(accesses, writes), $"Seed {seed}, after {edits} edits:\n{text}\n{edit}");
                }
            }
        }

        Assert.InRange(changed, Seeds * EditsPerDocument, int.MaxValue);
    }

    private static (string Text, string Answer, Access[] Accesses) Read(Stored stored, string text, int maxReads)
    {
        var log = new AccessLog(maxReads);
        string answer = Answer(CompiledQuery.Compile(text, Language.XQuery, XmlLimits.Default), new StoredTree(stored.Version, log).Document, null);
        return (text, answer, log.Accesses.ToArray());
    }

    private static string Brief(string answer) => $"({answer.Length} characters) {answer[..Math.Min(answer.Length, 150)].ReplaceLineEndings("")}";

    private static string Answer(CompiledQuery query, Node document, Explanation explanation)
    {
        try
        {
            return query.Evaluate(document, new() { Explanation = explanation }).Printed();
        }
        catch (QueryException)
        {
            return null;
        }
    }
}
