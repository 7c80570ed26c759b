using System.Xml.Linq;

namespace ActorXml.Tests;

/// <summary>Edits all along one indented list, whose white space merges into one long text.</summary>
public sealed class LongListTests
{
    private const int Size = 120;
    private const string Gap = "\n    &#233;<![CDATA[<]]> ", GapValue = "\n    \u00e9< ";

    public static TheoryData<Protocol> Protocols => [Protocol.TaDom3Plus, Protocol.OO2PL, Protocol.Xto, Protocol.Xco, Protocol.Optimistic];

    [Theory]
    [MemberData(nameof(Protocols))]
    public async Task A_loop_of_deletes_sees_the_merged_text_and_keeps_its_spelling(Protocol protocol)
    {
        await using var test = await TestStore.OpenAsync(List(Size), new() { Protocol = protocol });
        await test.EditAsync(async document =>
        {
            var root = await document.SelectSingleAsync("/*");
            var elements = await root.SelectAsync("p:e");
            var firstText = (await root.ChildAsync(0))!;
            Assert.Equal(elements[100], await root.ChildAsync(201));
            Assert.Equal(elements[^100], await root.ChildAsync(^200));

            // From the middle to the start, and then to the end, so that the text grows on either side.
            int texts = 1;
            foreach (var element in elements.Take(Size / 2).Reverse().Concat(elements.Skip(Size / 2)))
            {
                await element.DeleteAsync();
                if (++texts % 40 != 0)
                    continue;
                Assert.Equal("1", await root.EvaluateAsync($"count(text()[. = {Repeat(GapValue, texts)}])"));
                Assert.Equal(Repeat(GapValue, Size + 1), await root.GetTextAsync());
                Assert.Equal(Repeat(GapValue, Size + 1), (await root.ToXElementAsync()).Value);
            }

            Assert.Equal(Repeat(GapValue, Size + 1), await firstText.GetTextAsync());
            Assert.Equal(root, await document.SelectSingleAsync($"//p:r[. = {Repeat(GapValue, Size + 1)}]"));
        });

        Assert.Equal(List(Size, element: ""), await test.ExportAsync());
        Assert.Empty(await test.Store.CheckAsync());
    }

    [Fact]
    public async Task Commits_that_each_delete_one_can_be_read_back_as_versions_and_as_patches()
    {
        const int size = 40;
        await using var test = await TestStore.OpenAsync(List(size));
        for (int i = 0; i < size; i++)
            await test.EditAsync(async document => await document.UpdateAsync($"delete node /*/p:e[{(i < size / 2 ? size / 2 - i : 1)}]"));
        await test.ReopenAsync();
        await test.ImportAsync(List(size), "copy");

        var changes = await test.Store.ReadHistoryAsync("doc").ToListAsync();
        foreach (var change in changes.Skip(1))
            await test.EditAsync(async copy => await copy.PatchAsync(change.Patch), "copy");
        using var first = await test.Store.ReadAsync("doc", changes[0].Version);
        using var exported = new MemoryStream();
        await first.ExportAsync(exported);

        Assert.Equal(List(size, element: ""), await test.ExportAsync());
        Assert.Equal(TestStore.Bytes(List(size)).ToArray(), exported.ToArray());
        Assert.Equal(Repeat(GapValue, size + 1), XElement.Parse(await test.ExportAsync("copy")).Value);
    }

    [Fact]
    public async Task Cooperative_steps_that_each_delete_one_are_undone_to_the_same_bytes()
    {
        const int size = 40;
        await using var test = await TestStore.OpenAsync();
        await test.Store.ImportAsync("doc", TestStore.Bytes(List(size)), new() { Cooperative = true });
        await using var work = await test.Store.CooperateAsync("doc", "ann");
        for (int i = 0; i < size; i++)
            await work.StepAsync(async document => await document.UpdateAsync($"delete node /*/p:e[{(i < size / 2 ? size / 2 - i : 1)}]"));
        await work.StepAsync(async document => Assert.Equal(Repeat(GapValue, size + 1), await document.EvaluateAsync("/*/text()")));
        await work.AbortAsync();

        Assert.Equal(List(size), await test.ExportAsync());
        Assert.Empty(await test.Store.CheckAsync());
    }

    [Theory]
    [InlineData("statement")]
    [InlineData("patch")]
    [InlineData("calls")]
    public async Task The_size_of_a_transaction_that_deletes_a_list_is_in_proportion_to_the_list(string way)
    {
        const int size = 1000;
        await using var test = await TestStore.OpenAsync(List(size), new() { Limits = new() { MaxTransactionSize = 100 * size } });
        await test.EditAsync(async document =>
        {
            if (way == "statement")
                await document.UpdateAsync("delete nodes /*/p:e");
            if (way == "patch")
                await document.PatchAsync(XDocument.Parse($"<diff>{Repeat("<remove sel='/*/*[1]'/>", size)}</diff>"));
            foreach (var element in await document.SelectAsync("/*/p:e"))
                await element.DeleteAsync();
        });

        Assert.Equal(List(size, element: ""), await test.ExportAsync());
    }

    private static string List(int size, string element = "<p:e/>") => $"<p:r xmlns:p='urn:p'>{Repeat(Gap + element, size)}{Gap}</p:r>";

    private static string Repeat(string text, int times) => string.Concat(Enumerable.Repeat(text, times));
}
