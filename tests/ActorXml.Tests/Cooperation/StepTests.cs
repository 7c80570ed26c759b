using System.Globalization;
using System.Xml.Linq;

namespace ActorXml.Tests.Cooperation;

public sealed class StepTests
{
    [Fact]
    public async Task A_step_is_invisible_until_it_completes_and_then_visible_to_all()
    {
        await using var studio = await Studio.OpenAsync("<r><a>1</a></r>");
        var held = await HeldStep.StartAsync(studio.One, async doc => await (await doc.SelectSingleAsync("//a")).SetTextAsync("2"), async doc => Assert.Equal("2", await doc.GetTextAsync()));
        Assert.Equal("<r><a>1</a></r>", await studio.XmlAsync());

        await held.FinishAsync();

        Assert.Equal("<r><a>2</a></r>", await studio.XmlAsync());
        await studio.Two.StepAsync(async doc => Assert.Equal("2", await doc.EvaluateAsync("//a")));
    }

    [Fact]
    public async Task A_step_gives_the_result_of_the_run_that_completed()
    {
        await using var studio = await Studio.OpenAsync("<r>old</r>");
        int runs = 0;

        var done = await studio.One.StepWithResultAsync(async doc =>
        {
            await doc.UpdateAsync("replace value of node /r with 'new'");
            return ++runs == 1 ? throw new TransactionAbortedException(AbortReason.Conflict, "the first run loses") : runs;
        });

        Assert.Equal(2, done.Value);
        Assert.Equal([done.Step], await studio.One.UndoAsync(done.Step));
        Assert.Equal("<r>old</r>", await studio.XmlAsync());
    }

    [Fact]
    public async Task A_second_update_is_refused_and_the_step_leaves_nothing()
    {
        await using var studio = await Studio.OpenAsync("<r><a/><b/></r>");

        var refusal = await Assert.ThrowsAsync<ActorXmlException>(() => studio.One.StepAsync(async doc =>
        {
            await (await doc.SelectSingleAsync("//a")).DeleteAsync();
            await (await doc.SelectSingleAsync("//b")).DeleteAsync();
        }));

        Assert.Contains("at most one update", refusal.Message);
        Assert.Contains("at most one update", (await Assert.ThrowsAsync<ActorXmlException>(() => studio.One.UpdateAsync("delete nodes /r/*"))).Message);
        Assert.Equal("<r><a/><b/></r>", await studio.XmlAsync());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task One_author_moves_a_node_while_another_edits_it(bool moveCompletesFirst)
    {
        await using var studio = await Studio.OpenAsync("""<r><p><m id="m" v="1"/></p><q/></r>""");
        var edit = await HeldStep.StartAsync(studio.One, async doc => await (await doc.SelectSingleAsync("/r/p/m")).SetAttributeAsync("v", "2"));
        var move = await HeldStep.StartAsync(studio.Two, Steps.Move("id('m')", "//q"));

        var steps = new[] { await (moveCompletesFirst ? move : edit).FinishAsync(), await (moveCompletesFirst ? edit : move).FinishAsync() };

        Assert.Equal((1, 1), (edit.Attempts, move.Attempts));
        Assert.Equal("""<r><p></p><q><m id="m" v="2"/></q></r>""", await studio.XmlAsync());
        Assert.Single(await studio.One.UndoAsync(steps[moveCompletesFirst ? 0 : 1]));
        Assert.Equal("""<r><p><m id="m" v="2"/></p><q/></r>""", await studio.XmlAsync());
    }

    [Fact]
    public async Task A_node_in_hand_follows_another_authors_move()
    {
        await using var studio = await Studio.OpenAsync("""<r><p><m id="m"><n/></m></p><q/></r>""");
        StoredNode inHand = null!;
        var held = await HeldStep.StartAsync(studio.One, async doc => inHand = await doc.SelectSingleAsync("//n"), async _ => await inHand.SetTextAsync("x"));

        await studio.Two.MoveAsync("id('m')", "//q");
        await held.FinishAsync();

        Assert.Equal((1, """<r><p></p><q><m id="m"><n>x</n></m></q></r>"""), (held.Attempts, await studio.XmlAsync()));
    }

    [Fact]
    public async Task Crossing_moves_make_no_cycle()
    {
        await using var studio = await Studio.OpenAsync("<r><p><a/></p><q><b/></q></r>");
        var first = await HeldStep.StartAsync(studio.One, Steps.Move("//a", "//b"));
        var second = await studio.Two.RefusedAsync(Steps.Move("//b", "//a"));

        await first.FinishAsync();

        Assert.Contains("into one of its descendants", (await Assert.ThrowsAsync<ActorXmlException>(() => second)).Message);
        Assert.Equal("<r><p></p><q><b><a/></b></q></r>", await studio.XmlAsync());
    }

    [Fact]
    public async Task A_subtree_read_skips_what_is_being_restructured_and_says_so()
    {
        await using var studio = await Studio.OpenAsync("<r><s><keep/><gone><inner/></gone></s></r>");
        var delete = await HeldStep.StartAsync(studio.One, async doc => await (await doc.SelectSingleAsync("//gone")).DeleteAsync());

        await studio.Two.StepAsync(async doc =>
        {
            var scene = await doc.SelectSingleAsync("//s");
            Assert.Equal(("<s><keep /></s>", true), ((await scene.ToXElementAsync()).ToString(SaveOptions.DisableFormatting), scene.IsPartial));
        });
        await delete.FinishAsync();
        await studio.Two.StepAsync(async doc =>
        {
            await doc.ToXElementAsync();
            Assert.False(doc.IsPartial);
        });
    }

    [Fact]
    public async Task A_delete_never_takes_what_was_inserted_after_its_read()
    {
        await using var studio = await Studio.OpenAsync("<r><a/></r>");
        string seen = "";
        var delete = await HeldStep.StartAsync(studio.One, async doc => seen = (await doc.ToXElementAsync()).ToString(), async doc => await (await doc.SelectSingleAsync("//a")).DeleteAsync());

        await studio.Two.UpdateAsync("insert node <k/> into //a");
        await delete.FinishAsync();

        Assert.Equal(2, delete.Attempts);
        Assert.Contains("<k", seen);
    }

    [Fact]
    public async Task Inserts_under_one_parent_conflict_unless_it_is_unordered()
    {
        await using var studio = await Studio.OpenAsync("<r><list/><bag/></r>", null, "bag");
        static Func<StoredNode, Task> Append(string parent, string name) => async doc => await (await doc.SelectSingleAsync(parent)).AppendAsync(new XElement(name));

        var held = await HeldStep.StartAsync(studio.One, Append("//bag", "a"));
        await studio.Two.StepAsync(Append("//bag", "b"));
        await held.FinishAsync();
        held = await HeldStep.StartAsync(studio.One, Append("//list", "c"));
        var refused = await studio.Two.RefusedAsync(Append("//list", "d"));
        await held.FinishAsync();
        await refused;

        Assert.Equal("<r><list><c/><d/></list><bag><a/><b/></bag></r>", await studio.XmlAsync());
    }

    [Fact]
    public async Task Authors_who_increment_one_value_lose_no_edit()
    {
        await using var studio = await Studio.OpenAsync("""<r n="0"/>""");

        await Task.WhenAll(Enumerable.Range(0, 8).Select(number => Task.Run(async () =>
        {
            await using var author = await studio.Test.Store.CooperateAsync("doc", $"author {number}");
            for (int i = 0; i < 10; i++)
            {
                await author.StepAsync(async doc =>
                {
                    var root = await doc.SelectSingleAsync("/r");
                    await root.SetAttributeAsync("n", $"{int.Parse((await root.GetAttributeAsync("n"))!, CultureInfo.InvariantCulture) + 1}");
                });
            }

            await author.CommitAsync();
        }))).WaitAsync(TestStore.Patience);

        Assert.Equal("""<r n="80"/>""", await studio.XmlAsync());
    }

    [Theory]
    [InlineData(Protocol.TaDom3Plus)]
    [InlineData(Protocol.OO2PL)]
    [InlineData(Protocol.Xco)]
    [InlineData(Protocol.Optimistic)]
    public async Task An_ordinary_transaction_reads_but_cannot_write_while_work_is_open(Protocol protocol)
    {
        await using var studio = await Studio.OpenAsync("<r>1</r>", new() { Protocol = protocol });
        await studio.One.UpdateAsync("replace value of node /r with 2");
        var (transaction, doc) = await studio.Test.BeginAsync("reader");

        await studio.Two.UpdateAsync("replace value of node /r with 3");

        Assert.Equal("2", await doc.GetTextAsync());
        Assert.Contains("an undo could destroy", (await Assert.ThrowsAsync<ActorXmlException>(async () => await doc.UpdateAsync("delete node /r/text()"))).Message);
        await transaction.CommitAsync();
        await Assert.ThrowsAsync<ActorXmlException>(() => studio.Test.Store.DropAsync("doc"));

        await Task.WhenAll(studio.One.CommitAsync(), studio.Two.CommitAsync());
        await studio.Test.EditAsync(async again => await again.UpdateAsync("replace value of node /r with 4"));
        await studio.JoinAsync();
        await studio.One.UpdateAsync("replace value of node /r with /r + 1");
        Assert.Equal("<r>5</r>", await studio.XmlAsync());
    }

    [Fact]
    public async Task Opening_work_aborts_an_optimistic_writer_that_began_before_it()
    {
        await using var test = await TestStore.OpenAsync(null, new() { Protocol = Protocol.Optimistic });
        await test.Store.ImportAsync("doc", TestStore.Bytes("<r/>"), new() { Cooperative = true });
        var (transaction, doc) = await test.BeginAsync("writer");
        await doc.UpdateAsync("insert node <a/> into /r");

        await using var author = await test.Store.CooperateAsync("doc", "one");

        await Assert.ThrowsAsync<TransactionAbortedException>(() => transaction.CommitAsync());
    }

    [Fact]
    public async Task A_document_must_be_imported_as_cooperative()
    {
        await using var test = await TestStore.OpenAsync("<r/>");

        Assert.Contains("Cooperative", (await Assert.ThrowsAsync<ActorXmlException>(() => test.Store.CooperateAsync("doc", "one"))).Message);
    }
}
