namespace ActorXml.Tests.Cooperation;

public sealed class UndoTests
{
    [Fact]
    public async Task An_undo_takes_exactly_the_dependent_steps_and_tells_their_authors()
    {
        await using var studio = await Studio.OpenAsync("<r><a>1</a><b>1</b><c>1</c></r>");
        var told = new TaskCompletionSource<UndoNotice>();
        studio.Two.StepsUndone += notice => told.SetResult(notice);
        var edit = await studio.One.UpdateAsync("replace value of node //a with 2");
        var dependent = await studio.Two.UpdateAsync("replace value of node //b with //a * 10");
        var unrelated = await studio.Two.UpdateAsync("replace value of node //c with 7");

        Assert.Equal([edit, dependent], await studio.Two.PreviewUndoAsync(edit));
        Assert.Equal("<r><a>2</a><b>20</b><c>7</c></r>", await studio.XmlAsync());
        Assert.Equal([edit, dependent], await studio.One.UndoAsync(edit));

        Assert.Equal("<r><a>1</a><b>1</b><c>7</c></r>", await studio.XmlAsync());
        var notice = await told.Task.WaitAsync(TestStore.Patience);
        Assert.Equal(("one", dependent), (notice.By, notice.Steps.Single()));
        Assert.Equal([unrelated], (await studio.Two.GetStatusAsync()).Steps);
        Assert.Contains("undone already", (await Assert.ThrowsAsync<ActorXmlException>(() => studio.One.UndoAsync(edit))).Message);
    }

    [Fact]
    public async Task Readers_do_not_depend_on_readers_nor_appends_on_appends()
    {
        await using var studio = await Studio.OpenAsync("<r><a>1</a><list/></r>");
        var first = await studio.One.UpdateAsync("insert node <x>{string(//a)}</x> into //list");
        await studio.Two.UpdateAsync("insert node <y>{string(//a)}</y> into //list");

        Assert.Equal([first], await studio.One.UndoAsync(first));
        Assert.Equal("<r><a>1</a><list><y>1</y></list></r>", await studio.XmlAsync());
    }

    [Theory]
    [InlineData("<r><p><c/></p></r>", "delete node //c", "delete node //p")]
    [InlineData("<r k='1'/>", "delete node /r/@k", "insert node attribute k {2} into /r")]
    [InlineData("<r k='1'/>", "rename node /r/@k as 'm'", "insert node attribute k {2} into /r")]
    [InlineData("<r>a</r>", "insert node <e/> into /r", "insert node 'b' into /r")]
    [InlineData("<r><a/></r>", "declare namespace n='urn:n'; insert node attribute n:k {1} into /r", "declare namespace n='urn:n'; insert node <n:b/> into //a")]
    public async Task A_step_that_could_not_stand_alone_goes_too(string xml, string first, string second)
    {
        await using var studio = await Studio.OpenAsync(xml);
        StepId[] steps = [await studio.One.UpdateAsync(first), await studio.Two.UpdateAsync(second)];

        Assert.Equal(steps, await studio.One.UndoAsync(steps[0]));
        Assert.Equal(xml, await studio.XmlAsync());
    }

    [Fact]
    public async Task Undoing_a_move_takes_the_move_that_would_make_a_cycle()
    {
        const string Xml = "<r><p><b><a><d/></a></b></p></r>";
        await using var studio = await Studio.OpenAsync(Xml);
        StepId[] steps = [await studio.One.MoveAsync("//a", "/r"), await studio.Two.MoveAsync("//b", "//d")];

        Assert.Equal(steps, await studio.Two.UndoAsync(steps[0]));
        Assert.Equal(Xml, await studio.XmlAsync());
    }

    [Fact]
    public async Task A_delete_is_undone_into_a_parent_that_has_since_moved()
    {
        await using var studio = await Studio.OpenAsync("<r><p>x<c  k='1'/>y</p><q/></r>");
        var delete = await studio.One.UpdateAsync("delete node //c");
        await studio.Two.MoveAsync("//p", "//q");

        Assert.Equal([delete], await studio.Two.UndoAsync(delete));
        Assert.Equal("<r><q><p>x<c  k='1'/>y</p></q></r>", await studio.XmlAsync());
    }

    [Fact]
    public async Task A_part_of_an_inserted_subtree_is_undone_alone()
    {
        await using var studio = await Studio.OpenAsync("<r/>");
        var insert = await studio.One.UpdateAsync("insert node <s><a><i/></a><b/></s> into /r");
        var inPart = await studio.Two.UpdateAsync("insert node <x/> into //i");
        var beside = await studio.Two.UpdateAsync("insert node <y/> into //b");

        Assert.Equal([insert, inPart], await studio.Two.UndoAsync(insert, "//a"));
        Assert.Equal("<r><s><b><y/></b></s></r>", await studio.XmlAsync());
        Assert.Contains("did not insert", (await Assert.ThrowsAsync<ActorXmlException>(() => studio.Two.UndoAsync(insert, "//y"))).Message);

        Assert.Equal([insert, beside], await studio.One.UndoAsync(insert));
        Assert.Equal("<r/>", await studio.XmlAsync());
    }

    [Fact]
    public async Task A_commit_waits_for_what_it_depends_on_and_is_never_undone()
    {
        await using var studio = await Studio.OpenAsync("<r><a>1</a><b>1</b></r>");
        var edit = await studio.One.UpdateAsync("replace value of node //a with 2");
        await studio.Two.UpdateAsync("replace value of node //b with //a");
        await studio.One.StepAsync(async doc => await doc.EvaluateAsync("//b"));

        var commit = studio.Two.CommitAsync();
        var status = await studio.Two.GetStatusAsync();

        Assert.Equal((WorkState.Completed, "one", false), (status.State, status.WaitsFor.Single(), commit.IsCompleted));
        Assert.Contains("waits for one", (await Assert.ThrowsAsync<ActorXmlException>(() => studio.Two.UpdateAsync("delete node //b"))).Message);
        await Task.WhenAll(studio.One.CommitAsync(), commit).WaitAsync(TestStore.Patience);
        Assert.Equal(WorkState.Committed, (await studio.Two.GetStatusAsync()).State);
        await studio.JoinAsync();
        Assert.Contains("committed", (await Assert.ThrowsAsync<ActorXmlException>(() => studio.One.UndoAsync(edit))).Message);
    }

    [Fact]
    public async Task An_abort_takes_the_dependent_steps_and_lets_the_rest_commit()
    {
        await using var studio = await Studio.OpenAsync("<r><a>1</a><b>1</b><c>1</c></r>");
        await studio.One.UpdateAsync("replace value of node //a with 2");
        await studio.Two.UpdateAsync("replace value of node //b with //a");
        await studio.Two.UpdateAsync("replace value of node //c with 3");
        var commit = studio.Two.CommitAsync();

        await studio.One.AbortAsync();

        await commit.WaitAsync(TestStore.Patience);
        Assert.Equal("<r><a>1</a><b>1</b><c>3</c></r>", await studio.XmlAsync());
    }

    [Fact]
    public async Task Work_stays_open_when_its_handle_is_disposed_and_in_a_backup()
    {
        await using var studio = await Studio.OpenAsync("<r/>");
        var step = await studio.One.UpdateAsync("insert node <a/> into /r");
        await studio.One.DisposeAsync();
        await studio.Two.DisposeAsync();
        await Assert.ThrowsAsync<ActorXmlException>(() => studio.Test.EditAsync(async doc => await doc.UpdateAsync("delete node //a")));
        using var copy = new TempFolder();

        await studio.Test.Store.BackupAsync(copy.Path);

        await using var restored = await XmlStore.OpenAsync(copy.Path);
        await using var author = await restored.CooperateAsync("doc", "one");
        Assert.Equal([step], (await author.GetStatusAsync()).Steps);
        Assert.Equal([step], await author.UndoAsync(StepId.Parse($"{step}")));
        Assert.Empty(await restored.CheckAsync());
    }
}
