using System.Xml.Linq;
using Edit = System.Func<ActorXml.StoredNode, System.Threading.Tasks.Task>;

namespace ActorXml.Tests.Validation;

public sealed class ValidationRaceTests
{
    private static readonly (Edit First, Edit Second)[] ValidOnlyApart =
    [
        (Add("a3", "<closed/>"), Add("a3", "<closed/>")),
        (Add("a3", "<closed/>"), async document => await (await (await AccountAsync(document, "a3")).LastChildAsync("entry"))!.RenameAsync("closed")),
        (async document => await (await AccountAsync(document, "a3")).DeleteAsync(), Refer("a1 a3")),
        (Refer("a2 a4"), Renumber("a4", "b4")),
        (Renumber("a3", "b"), Renumber("a4", "b")),
    ];

    [Theory]
    [MemberData(nameof(TestStore.Protocols), MemberType = typeof(TestStore))]
    public async Task Of_two_transactions_that_are_valid_only_apart_exactly_one_commits(Protocol protocol)
    {
        await using var test = await TestStore.OpenAsync(options: new() { Protocol = protocol });
        Isolation[] isolations = test.Store.Engine.Protocol.SupportsRepeatableRead ? [Isolation.Serializable, Isolation.RepeatableRead] : [Isolation.Serializable];
        foreach (string schema in Schemas.Banks)
        {
            var judge = Schemas.Judge(schema);
            foreach (var (isolation, (first, second)) in isolations.SelectMany(isolation => ValidOnlyApart.Select(race => (isolation, race))))
            {
                await test.ImportAsync(Schemas.Bank(), schema, validate: true);
                var outcomes = await RaceAsync(test, isolation, first, second);
                Assert.IsType<InvalidDocumentException>(Assert.Single(outcomes, outcome => outcome is not null));
                Assert.Null(judge(await test.ExportAsync()));
            }
        }
    }

    [Theory]
    [InlineData(Protocol.TaDom3Plus)]
    [InlineData(Protocol.OO2PL)]
    [InlineData(Protocol.Xco)]
    [InlineData(Protocol.Optimistic)]
    public async Task A_check_does_not_wait_for_work_on_other_accounts(Protocol protocol)
    {
        await using var test = await TestStore.OpenAsync(options: new() { Protocol = protocol });
        foreach (string schema in Schemas.Banks)
        {
            await test.ImportAsync(Schemas.Bank(), schema, validate: true);
            var (open, document) = await test.BeginAsync("open");
            await WorkAsync(document, "a2");
            await test.EditAsync(other => WorkAsync(other, "a3")).WaitAsync(TestStore.Patience);
            await open.CommitAsync();
            Assert.Equal(2, XElement.Parse(await test.ExportAsync()).Elements().Count(account => account.Elements("entry").Count() == 3));
        }

        static async Task WorkAsync(StoredNode document, string id)
        {
            await Add(id, "<entry/>")(document);
            await (await AccountAsync(document, id)).SetAttributeAsync("balance", "5");
        }
    }

    [Fact]
    public async Task Under_repeatable_read_a_check_still_waits_for_a_reference_that_is_not_committed()
    {
        await using var test = await TestStore.OpenAsync();
        await test.ImportAsync(Schemas.Bank(), Schemas.BankDtd, validate: true);
        var (referrer, one) = await test.BeginAsync("referrer", Isolation.RepeatableRead);
        var (renumberer, other) = await test.BeginAsync("renumberer", Isolation.RepeatableRead);
        await Refer("a4")(one);
        await Renumber("a4", "b4")(other);

        var commit = renumberer.CommitAsync();
        Assert.Equal(["referrer"], await test.WaitsAsync("renumberer", commit));
        await referrer.RollbackAsync();
        await commit.WaitAsync(TestStore.Patience);
    }

    /// <summary>The first commits only once the second has made its edit, or waits to. Both run again after an abort.</summary>
    private static async Task<Exception?[]> RaceAsync(TestStore test, Isolation isolation, Edit first, Edit second)
    {
        TaskCompletionSource firstEdited = new(TaskCreationOptions.RunContinuationsAsynchronously), secondGotThere = new(TaskCreationOptions.RunContinuationsAsynchronously);
        void Proceed() => secondGotThere.TrySetResult();
        var one = Record.ExceptionAsync(() => RunAsync(async document =>
        {
            await first(document);
            firstEdited.TrySetResult();
            await secondGotThere.Task;
        }));
        await firstEdited.Task.WaitAsync(TestStore.Patience);
        test.Store.Engine.Events.WaitsChanged += Proceed;
        var other = Record.ExceptionAsync(() => RunAsync(async document =>
        {
            await second(document);
            Proceed();
        }));
        var outcomes = await Task.WhenAll(one, other).WaitAsync(TestStore.Patience);
        test.Store.Engine.Events.WaitsChanged -= Proceed;
        return outcomes;

        Task RunAsync(Edit edit) => test.Store.RunAsync(async transaction => await edit(await transaction.OpenAsync("doc")), new() { Isolation = isolation });
    }

    private static async Task<StoredNode> AccountAsync(StoredNode document, string id) => (await document.GetElementByIdAsync(id))!;

    private static Edit Renumber(string id, string to) => async document => await (await AccountAsync(document, id)).SetAttributeAsync("no", to);

    private static Edit Refer(string ids) => async document => await (await (await document.ChildAsync(0))!.ChildAsync(^1))!.SetAttributeAsync("to", ids);

    private static Edit Add(string id, string xml) => async document => await (await AccountAsync(document, id)).AppendAsync(XElement.Parse(xml));
}
