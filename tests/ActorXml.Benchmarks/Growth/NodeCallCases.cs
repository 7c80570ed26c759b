using System.Xml.Linq;
using static ActorXml.Benchmarks.Trial;

namespace ActorXml.Benchmarks;

/// <summary>N calls on nodes, in one transaction.</summary>
internal static class NodeCallCases
{
    private const string OnlyIndentation = "count(/*/node()) = 1 and string-length(/*) = 5 * $n + 1";

    private static XElement Fresh => new(P + "f");

    public static IEnumerable<GrowthCase> All =>
    [
        Finds("ChildAsync(i)", (root, i, _) => root.ChildAsync((2 * i) - 1)),
        Finds("ChildAsync(^i)", (root, i, n) => root.ChildAsync(^(2 * (n + 1 - i)))),
        Finds("e[$i]", (root, i, _) => root.SelectSingleOrDefaultAsync($"p:e[{i}]")),
        Finds("*[position() = $i]", (root, i, _) => root.SelectSingleOrDefaultAsync($"*[position() = {i}]")),
        Finds("e[last() - $i]", (root, i, n) => root.SelectSingleOrDefaultAsync($"p:e[last() - {n - i}]")),
        Finds("(//e)[$i]", (root, i, _) => root.SelectSingleOrDefaultAsync($"(//p:e)[{i}]")),
        Finds("//e[$i]", (root, i, _) => root.SelectSingleOrDefaultAsync($"//p:e[{i}]")),
        Finds("by value", (root, i, _) => root.SelectSingleOrDefaultAsync($"p:e[. = {i}]")),
        Finds("GetElementByIdAsync", (root, i, _) => root.GetElementByIdAsync($"e{i}")),
        Finds("e[$i] under repeatable read", (root, i, _) => root.SelectSingleOrDefaultAsync($"p:e[{i}]"), new() { Isolation = Isolation.RepeatableRead }),
        ForEach("NextSiblingAsync and PreviousSiblingAsync", async (e, _) => await (await (await e.NextSiblingAsync())!.PreviousSiblingAsync())!.SetTextAsync("y"), "count(//p:e[. = 'y']) = $n"),
        ForEach("following-sibling::e[1]", async (e, _) => await e.SetAttributeAsync("next", await e.EvaluateAsync("following-sibling::p:e[1]/@id")), "count(//@next[. != '']) = $n - 1"),
        ForEach("SetAttributeAsync and SetTextAsync", async (e, _) => await e.SetTextAsync($"{await e.GetAttributeAsync("id")}"), "count(//p:e[. = @id]) = $n"),
        ForEach("RenameAsync", (e, _) => e.RenameAsync(P + "f"), "count(//p:f) = $n"),
        ForEach("ReplaceAsync", async (e, _) => await e.ReplaceAsync(Fresh), "count(//p:f) = $n"),
        ForEach("ReplaceAsync by text", async (e, _) => await e.ReplaceAsync(new XText("y")), "string-length(/*) = 6 * $n + 1"),
        ForEach("InsertBeforeAsync and InsertAfterAsync", async (e, _) => await (await e.InsertBeforeAsync(Fresh)).InsertAfterAsync(Fresh), "count(//p:f) = 2 * $n"),
        ForEach("MoveToAsync", (e, root) => e.MoveToAsync(root), "count(/*/node()) = $n + 1"),
        ForEach("DeleteAsync", (e, _) => e.DeleteAsync(), OnlyIndentation),
        Repeats("DeleteAsync of the last child", async (root, _) => await (await root.LastChildAsync(P + "e"))!.DeleteAsync(), OnlyIndentation),
        Repeats("DeleteAsync of the first", async (root, _) => await (await root.FirstChildAsync(P + "e"))!.DeleteAsync(), OnlyIndentation),
        Repeats("DeleteAsync of e[last()]", async (root, _) => await (await root.SelectSingleAsync("p:e[last()]")).DeleteAsync(), OnlyIndentation),
        Repeats("a delete statement for each", async (root, i) => await root.UpdateAsync($"delete node p:e[. = {i}]"), OnlyIndentation),
        Repeats("AppendAsync", async (root, _) => await root.AppendAsync(Fresh), "count(//p:f) = $n"),
        Repeats("AppendAsync of text", async (root, _) => await root.AppendAsync(new XText("word ")), "string-length(/*/text()[last()]) = 5 * $n + 1"),
        Repeats("InsertAfterAsync between the two newest", async (root, i) => await (await root.ChildAsync(i / 2))!.InsertAfterAsync(Fresh), "count(//p:f) = $n"),
        Repeats("SetTextAsync of one node", async (root, i) => await (await root.ChildAsync(1))!.SetTextAsync($"{i}"), "//p:e[1] = $n"),
        Repeats("PrependAsync and DeleteAsync in turn", async (root, _) => await (await root.PrependAsync(Fresh)).DeleteAsync(), "empty(//p:f)"),
        Repeats("PrependAsync", async (root, _) => await root.PrependAsync(Fresh), "count(//p:f) = $n"),
        Repeats("FirstChildAsync of a late name", async (root, _) => await (await root.FirstChildAsync(P + "f") ?? root).AppendAsync(Fresh), "count(//p:f) = $n"),
        Repeats("ChildAsync(i) between inserts", async (root, i) => await (await root.ChildAsync((3 * i) - 2))!.InsertAfterAsync(Fresh), "count(//p:e[following-sibling::*[1]/self::p:f]) = $n"),
        Repeats("count(e) between inserts", async (root, _) => await root.AppendAsync(new XElement(P + "e", await root.EvaluateAsync("count(p:e)"))), "//p:e[last()] = 2 * $n - 1"),
        Repeats("count(*) between inserts", async (root, _) => await root.AppendAsync(new XElement(P + "e", await root.EvaluateAsync("count(*)"))), "//p:e[last()] = 2 * $n - 1"),
        Repeats("a positional patch for each", (root, i) => root.PatchAsync(XDocument.Parse($"<diff><replace sel='/*/*[{i}]/text()'>y</replace></diff>")), "count(//p:e[. = 'y']) = $n"),
        Repeats("SetAttributeAsync on one element", async (root, i) => await root.SetAttributeAsync($"a{i}", await root.GetAttributeAsync($"a{i - 1}") ?? "y"), "count(/*/@*[. = 'y']) = $n"),
    ];

    /// <summary>Finds each element of the list, given its position and their number.</summary>
    private static GrowthCase Finds(string name, Func<StoredNode, int, int, ValueTask<StoredNode?>> find, TransactionOptions? options = null) => new($"calls: {name}", 1000, async t =>
    {
        await t.ImportAsync(t.List);
        await t.MeasureAsync(() => t.EditAsync(
            async root =>
            {
                foreach (int i in t.Numbers)
                    t.Expect($"{i}", await (await find(root, i, t.N))!.GetTextAsync());
            },
            options));
    });

    /// <summary>Gives each element of the list, with the root.</summary>
    private static GrowthCase ForEach(string name, Func<StoredNode, StoredNode, ValueTask> call, string condition) => Edits(name, condition, async (root, _) =>
    {
        foreach (var element in await root.SelectAsync("p:e"))
            await call(element, root);
    });

    private static GrowthCase Repeats(string name, Func<StoredNode, int, ValueTask> call, string condition) => Edits(name, condition, async (root, t) =>
    {
        foreach (int i in t.Numbers)
            await call(root, i);
    });

    private static GrowthCase Edits(string name, string condition, Func<StoredNode, Trial, Task> work) => new($"calls: {name}", 1000, async t =>
    {
        await t.ImportAsync(t.List);
        await t.MeasureAsync(() => t.EditAsync(root => work(root, t)));
        await t.ExpectAsync(condition);
    });
}
