using System.Xml.Linq;

namespace ActorXml.Benchmarks;

/// <summary>Reading back one change of N nodes, or N small changes, and making such changes in cooperative work.</summary>
internal static class HistoryCases
{
    private const string Rename = "for $e in /*/p:e return rename node $e as 'p:f'", Delete = "delete nodes /*/p:e";
    private const string AddAttributes = "for $i in 1 to $n return insert node attribute { concat('a', $i) } { $i } into /*";

    public static IEnumerable<GrowthCase> All =>
    [
        Reads("renames", Rename),
        Reads("renames, for a path", Rename, "/*/*"),
        Reads("new values, for a path that they miss", "for $e in p:e return replace value of node $e/@k with 'y'", "//@id | //p:e[1]/@k"),
        Reads("deletes", Delete),
        Reads("replacing all children", "(delete nodes node(), insert nodes (for $i in 1 to $n return <p:f/>) into .)"),
        Reads("inserts", "for $e in p:e return insert node <p:f/> after $e"),
        Reads("new attributes of one element", AddAttributes),
        new("history: N small changes in a list of 10 N", 100, async t =>
        {
            long imported = await ImportAsync(t, Trial.Root(t.Each(i => string.Concat(Enumerable.Range(0, 10).Select(k => $"\n    <p:e id='e{i}-{k}'/>")))));
            foreach (int i in t.Numbers)
                await t.UpdateAsync($"insert node <p:f/> after id('e{i}-0')");
            await t.MeasureAsync(async () => t.Expect(t.N, await t.Store.WatchAsync(Trial.Document, imported).Take(t.N).CountAsync(change => change.Patch.Root!.HasElements)));
        }),
        new("history: the import", 3000, async t =>
        {
            await t.ImportAsync(t.List);
            await t.MeasureAsync(async () => t.Expect(t.N, (await t.Store.ReadHistoryAsync(Trial.Document).SingleAsync()).Patch.Descendants(Trial.P + "e").Count()));
        }),
        new("history: the version before N deletes", 1000, async t =>
        {
            long imported = await ImportAsync(t, t.List);
            await t.UpdateAsync(Delete);
            await t.MeasureAsync(async () =>
            {
                using var old = await t.Store.ReadAsync(Trial.Document, imported);
                t.Expect($"{t.N}", old.Evaluate("count(//p:e)"));
            });
        }),
        Undoes("deletes a list", "replace node /* with <p:r/>"),
        Undoes("inserts a list", "insert nodes /*/node() into /*"),
        Undoes("sets the text of a list", "replace value of node /* with 'y'"),
        Undoes("adds attributes to one element", AddAttributes),
        Steps("insert, and their commit", Insert, work => work.CommitAsync(), "count(//p:f) = $n"),
        Steps("insert, and their abort", Insert, work => work.AbortAsync(), "empty(//p:f)"),
        Steps("delete, and their commit", element => element.DeleteAsync(), work => work.CommitAsync(), "empty(//p:e) and string-length(/*) = 5 * $n + 1") with { KnownSquare = Growth.LongTexts },
        Steps("delete, and their abort", element => element.DeleteAsync(), work => work.AbortAsync(), "count(/*/text()[string-length() = 5]) = $n") with { KnownSquare = Growth.LongTexts },
        Steps("move, and their abort", async element => await element.MoveToAsync((await element.ParentAsync())!), work => work.AbortAsync(), "count(/*/text()) = $n + 1") with { KnownSquare = Growth.LongTexts },
    ];

    private static async ValueTask Insert(StoredNode element) => await element.InsertAfterAsync(new XElement(Trial.P + "f"));

    private static async Task<long> ImportAsync(Trial t, string xml)
    {
        await t.ImportAsync(xml);
        using var snapshot = await t.Store.ReadAsync(Trial.Document);
        return snapshot.Version;
    }

    private static GrowthCase Reads(string name, string statement, string? path = null) => new($"history: {name}", 1000, async t =>
    {
        long imported = await ImportAsync(t, t.List);
        await t.UpdateAsync(statement);
        var changes = t.Store.ReadHistoryAsync(Trial.Document, imported, path is null ? (XmlExpression?)null : new XmlExpression(path));
        await t.MeasureAsync(async () => t.Expect(true, (await changes.SingleAsync()).Patch.Root!.Elements().Count() >= t.N));
    });

    private static GrowthCase Undoes(string name, string statement) => new($"cooperation: a step that {name}, and its undo", 1000, async t =>
    {
        await t.ImportAsync(t.List, new() { Cooperative = true });
        await using var work = await t.Store.CooperateAsync(Trial.Document, "ann");
        var update = new XmlExpression(statement).WithVariable("n", t.N);
        await t.MeasureAsync(async () =>
        {
            var step = await work.StepAsync(async document => await document.UpdateAsync(update));
            t.Expect(1, (await work.UndoAsync(step)).Count);
            await work.CommitAsync();
        });
        await t.ExpectTextAsync(t.List);
    });

    private static GrowthCase Steps(string name, Func<StoredNode, ValueTask> edit, Func<CooperativeTransaction, Task> end, string condition) => new($"cooperation: N steps that {name}", 200, async t =>
    {
        await t.ImportAsync(t.List, new() { Cooperative = true });
        await using var work = await t.Store.CooperateAsync(Trial.Document, "ann");
        await t.MeasureAsync(async () =>
        {
            foreach (int i in t.Numbers)
                await work.StepAsync(async document => await edit((await document.GetElementByIdAsync($"e{i}"))!));
            await end(work);
        });
        await t.ExpectAsync(condition);
    });
}
