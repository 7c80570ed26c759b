using System.Globalization;
using System.Xml.Linq;

namespace ActorXml.Tests.Conflicts;

public sealed class OptimisticTests : IAsyncLifetime
{
    private static readonly string Accounts = $"<bank>{string.Concat("abcd".Select(id => $"""<account id="{id}" balance="100"><owner/><history/></account>"""))}</bank>";

    private TestStore _test;

    private XmlStore Store => _test.Store;

    public async Task InitializeAsync() => _test = await TestStore.OpenAsync(Accounts, new() { Protocol = Protocol.Optimistic });

    public async Task DisposeAsync() => await _test.DisposeAsync();

    [Fact]
    public async Task Writers_of_one_node_take_no_locks_and_the_second_to_commit_loses()
    {
        var (first, one) = await _test.BeginAsync("first");
        var (second, two) = await _test.BeginAsync("second");
        await TransferAsync(one, "a", "b");
        await TransferAsync(two, "a", "c");

        // Claims live in a document's actors, and none has been started.
        Assert.Empty((await Store.Engine.EpochAsync()).Owners.Names);
        Assert.Equal("100 100 100 100", await BalancesAsync());
        await first.CommitAsync();
        Assert.Equal(AbortReason.Conflict, (await Assert.ThrowsAsync<TransactionAbortedException>(() => second.CommitAsync())).Reason);
        Assert.Equal("99 101 100 100", await BalancesAsync());
    }

    [Fact]
    public async Task A_doomed_transaction_aborts_at_its_next_operation()
    {
        var (_, doomed) = await _test.BeginAsync("doomed");
        var (_, late) = await _test.BeginAsync("late");
        var (_, phantom) = await _test.BeginAsync("phantom");
        var inHand = await doomed.SelectSingleAsync("//account[@id='a']");
        await inHand.GetAttributeAsync("balance");
        Assert.Equal("0", await phantom.EvaluateAsync("count(//entry)"));

        await _test.EditAsync(bank => TransferAsync(bank, "a", "b"));

        await Assert.ThrowsAsync<TransactionAbortedException>(async () => await inHand.GetNameAsync());
        await Assert.ThrowsAsync<TransactionAbortedException>(async () => await phantom.ChildAsync(0));
        Assert.Equal("100", await late.EvaluateAsync("//account[@id='c']/@balance"));
        await Assert.ThrowsAsync<TransactionAbortedException>(async () => await late.EvaluateAsync("//account[@id='b']/@balance"));
    }

    [Fact]
    public async Task A_document_opened_late_is_validated_against_commits_since_the_snapshot()
    {
        await _test.ImportAsync("<other/>", "other");
        await using var transaction = await Store.BeginAsync();
        var other = await transaction.OpenAsync("other");
        await _test.EditAsync(bank => TransferAsync(bank, "a", "b"));
        await other.ChildAsync(0);

        var bank = await transaction.OpenAsync("doc");
        await Assert.ThrowsAsync<TransactionAbortedException>(() => TransferAsync(bank, "b", "c"));
    }

    [Fact]
    public async Task One_that_keeps_losing_gets_its_turn()
    {
        var (attempts, rival) = (0, Task.CompletedTask);
        await Store.RunAsync(
            async transaction =>
            {
                await TransferAsync(await transaction.OpenAsync("doc"), "a", "b");
                rival = Store.RunAsync(async other => await TransferAsync(await other.OpenAsync("doc"), "a", "c"), new() { Name = "rival" });
                if (++attempts <= Store.Engine.Protocol.LossesBeforeTurn)
                    await rival;
                else
                    Assert.Equal(["loser"], await _test.WaitsAsync("rival", rival));
            },
            new() { Name = "loser" });
        await rival;

        Assert.Equal(4, attempts);
        Assert.Equal("95 101 104 100", await BalancesAsync());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Two_transfers_between_different_accounts_run_together_and_both_commit(bool declared)
    {
        await using var first = await Store.BeginAsync(declared ? Transfer("first", "a", "b") : null);
        await using var second = await Store.BeginAsync(declared ? Transfer("second", "c", "d") : null).WaitAsync(TestStore.Patience);
        await TransferAsync(await first.OpenAsync("doc"), "a", "b");
        await TransferAsync(await second.OpenAsync("doc"), "c", "d");

        await first.CommitAsync();
        await second.CommitAsync();
        Assert.Equal("99 101 99 101", await BalancesAsync());
    }

    [Fact]
    public async Task A_declared_rival_is_held_back_visibly_is_not_overtaken_and_can_be_cancelled()
    {
        using var cancel = new CancellationTokenSource();
        await using var first = await Store.BeginAsync(Transfer("first", "a", "b"));
        var second = Store.BeginAsync(Transfer("second", "b", "c"));
        Assert.Equal(["first"], await _test.WaitsAsync("second", second));
        var third = Store.BeginAsync(Transfer("third", "c", "d"), cancel.Token);
        Assert.Equal(["second"], await _test.WaitsAsync("third", third));
        Assert.Contains("self: both use /bank/account/@balance", (await Store.ListTransactionsAsync())[1].WaitsFor[0].Reason);

        await cancel.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => third);
        await TransferAsync(await first.OpenAsync("doc"), "a", "b");
        await first.CommitAsync();
        await TransferAsync(await (await second).OpenAsync("doc"), "b", "c");
        await (await second).CommitAsync();
        Assert.Equal("99 100 101 100", await BalancesAsync());
    }

    [Fact]
    public async Task Declarations_still_meet_after_the_synopsis_has_grown()
    {
        await using var first = await Store.BeginAsync(Declaring("first", DeclaredOperation.Insert("doc", "//account[@id='a']/history/entry")));
        await _test.EditAsync(bank => TransferAsync(bank, "c", "d"));

        await using var other = await Store.BeginAsync(Transfer("other", "b", "c")).WaitAsync(TestStore.Patience);
        var reader = Store.BeginAsync(Declaring("reader", DeclaredOperation.Read("doc", "id('a')//entry")));
        Assert.Equal(["first"], await _test.WaitsAsync("reader", reader));
        await first.RollbackAsync();
        await (await reader).CommitAsync();
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Only_a_validated_DTD_makes_a_child_a_key(bool validated)
    {
        const string Xml = "<!DOCTYPE r [<!ELEMENT r (p*)><!ELEMENT p (k, v)><!ELEMENT k (#PCDATA)><!ELEMENT v (#PCDATA)>]><r><p><k>1</k><v/></p><p><k>2</k><v/></p></r>";
        await Store.ImportAsync("pairs", TestStore.Bytes(Xml), new() { Validate = validated });
        await using var first = await Store.BeginAsync(Declaring("first", DeclaredOperation.Replace("pairs", $"/r/p[k={1}]/v")));

        var second = Store.BeginAsync(Declaring("second", DeclaredOperation.Replace("pairs", $"/r/p[k={2}]/v")));
        if (validated)
        {
            Assert.Contains("nearest names", (await Assert.ThrowsAsync<ActorXmlException>(() => Store.BeginAsync(Declaring("t", DeclaredOperation.Read("pairs", "/r/q"))))).Message);
        }
        else
        {
            Assert.Equal(["first"], await _test.WaitsAsync("second", second));
            await first.CommitAsync();
        }

        await (await second.WaitAsync(TestStore.Patience)).CommitAsync();
    }

    [Fact]
    public async Task Declared_transfers_never_abort()
    {
        const int Clients = 8, Rounds = 15;
        await Task.WhenAll(Enumerable.Range(0, Clients).Select(seed => Task.Run(async () =>
        {
            var random = new Random(seed);
            for (int round = 0; round < Rounds; round++)
            {
                var (from, to) = ($"{"abcd"[random.Next(4)]}", $"{"abcd"[random.Next(4)]}");
                await Store.RunAsync(async transaction => await TransferAsync(await transaction.OpenAsync("doc"), from, to), Transfer($"seed {seed}", from, to) with { MaxAttempts = 1 });
            }
        }))).WaitAsync(TestStore.Patience);

        using var snapshot = await Store.ReadAsync("doc");
        Assert.Equal($"400 {Clients * Rounds}", snapshot.Evaluate("concat(sum(//@balance), ' ', count(//entry))"));
    }

    [Fact]
    public async Task A_false_declaration_loses_no_update()
    {
        await using var liar = await Store.BeginAsync(Transfer("liar", "c", "d"));
        await TransferAsync(await liar.OpenAsync("doc"), "a", "b");
        await Store.RunAsync(async transaction => await TransferAsync(await transaction.OpenAsync("doc"), "a", "b"), Transfer("honest", "a", "b"));

        await Assert.ThrowsAsync<TransactionAbortedException>(() => liar.CommitAsync());
    }

    [Fact]
    public async Task A_declaration_that_makes_no_sense_is_refused()
    {
        await using var locking = await TestStore.OpenAsync(Accounts);

        Assert.Contains("does not apply to TaDom3Plus", (await Assert.ThrowsAsync<ActorXmlException>(() => locking.Store.BeginAsync(Transfer("t", "a", "b")))).Message);
        Assert.Contains("'doc'", (await Assert.ThrowsAsync<DocumentNotFoundException>(() => Store.BeginAsync(Declaring("t", DeclaredOperation.Read("dok", "/bank"))))).Message);
        await Assert.ThrowsAsync<QueryException>(() => Store.BeginAsync(Declaring("t", DeclaredOperation.Read("doc", "/bank["))));
        Assert.Empty(await Store.ListTransactionsAsync());
    }

    private static TransactionOptions Declaring(string name, params DeclaredOperation[] operations) => new() { Name = name, Declared = operations };

    private static TransactionOptions Transfer(string name, string from, string to) => Declaring(
        name,
        DeclaredOperation.Replace("doc", $"//account[@id={from}]/@balance"),
        DeclaredOperation.Replace("doc", $"//account[@id={to}]/@balance"),
        DeclaredOperation.Insert("doc", $"//account[@id={from}]/history/entry"));

    private static async Task TransferAsync(StoredNode bank, string from, string to)
    {
        foreach (var (id, amount) in new[] { (from, -1), (to, 1) })
        {
            var account = await bank.SelectSingleAsync($"//account[@id={id}]");
            await account.SetAttributeAsync("balance", $"{int.Parse(await account.GetAttributeAsync("balance"), CultureInfo.InvariantCulture) + amount}");
        }

        await (await (await bank.GetElementByIdAsync(from)).SelectSingleAsync("history")).AppendAsync(new XElement("entry"));
    }

    private async Task<string> BalancesAsync() => string.Join(' ', XElement.Parse(await _test.ExportAsync()).Elements().Select(account => account.Attribute("balance").Value));
}
