using System.Globalization;
using System.Xml.Linq;

namespace ActorXml.Tests;

public sealed class ProgressTests
{
    [Theory]
    [MemberData(nameof(TestStore.Protocols), MemberType = typeof(TestStore))]
    public async Task Sixty_four_clients_all_finish_incrementing_one_counter(Protocol protocol)
    {
        int rounds = protocol == Protocol.TaDom3Plus ? 50 : 4;
        await using var test = await TestStore.OpenAsync("""<r><c n="0"/><d>0</d></r>""", new() { Protocol = protocol });

        await EachClient(64, rounds, _ => test.EditAsync(async doc =>
        {
            var counter = await doc.SelectSingleAsync("/r/c");
            await counter.SetAttributeAsync("n", Plus(await counter.GetAttributeAsync("n"), 1));
        }));
        await EachClient(64, 4, _ => test.EditAsync(async doc =>
        {
            var counter = await doc.SelectSingleAsync("//d");
            await counter.SetTextAsync(Plus(await counter.GetTextAsync(), 1));
        }));

        Assert.Equal($"""<r><c n="{64 * rounds}"/><d>256</d></r>""", await test.ExportAsync());
    }

    [Theory]
    [MemberData(nameof(TestStore.Protocols), MemberType = typeof(TestStore))]
    public async Task Contended_transfers_keep_the_money_while_subtrees_split(Protocol protocol)
    {
        const int Accounts = 24, Clients = 12, Rounds = 12;
        string accounts = string.Concat(Enumerable.Range(0, Accounts).Select(number => $"""<account id="a{number}" balance="100"><history/></account>"""));
        await using var test = await TestStore.OpenAsync($"<bank>{accounts}</bank>", new() { Protocol = protocol, SubtreeSize = 4, CheckpointBytes = 4096 });

        await EachClient(Clients, Rounds, random =>
        {
            string from = $"a{random.Next(Accounts / 2)}", to = $"a{Accounts / 2 + random.Next(Accounts / 2)}";
            return test.EditAsync(async bank =>
            {
                StoredNode payer = await bank.SelectSingleAsync($"//account[@id={from}]"), payee = await bank.SelectSingleAsync($"//account[@id={to}]");
                await payer.SetAttributeAsync("balance", Plus(await payer.GetAttributeAsync("balance"), -1));
                await payee.SetAttributeAsync("balance", Plus(await payee.GetAttributeAsync("balance"), 1));
                await (await payer.SelectSingleAsync("history")).AppendAsync(new XElement("entry", new XAttribute("to", to)));
                Assert.Equal("100", await payer.EvaluateAsync("@balance + count(history/entry)"));
            });
        });

        await test.ReopenAsync();
        using var snapshot = await test.Store.ReadAsync("doc");
        Assert.Equal($"{Accounts * 100} {Clients * Rounds}", snapshot.Evaluate("concat(sum(//@balance), ' ', count(//entry))"));
        Assert.Empty(await test.Store.CheckAsync());
    }

    [Theory]
    [InlineData(Protocol.TaDom3Plus)]
    [InlineData(Protocol.OO2PL)]
    [InlineData(Protocol.Xto)]
    [InlineData(Protocol.Xco)]
    public async Task A_long_queue_lets_other_writes_pass_lets_go_of_those_who_hang_up_and_drains(Protocol protocol)
    {
        const int Clients = 300;
        const string Increment = "replace value of node /r/c/@n with /r/c/@n + 1";
        await using var test = await TestStore.OpenAsync("""<r><c n="0"/><d m="0"/></r>""", new() { Protocol = protocol });
        var (holder, held) = await test.BeginAsync("holder");
        await held.UpdateAsync(Increment);
        using var hangUp = new CancellationTokenSource();
        var clients = new List<Task>();
        for (int client = 0; client < Clients; client++)
        {
            clients.Add(test.Store.RunAsync(async tx => await (await tx.OpenAsync("doc")).UpdateAsync(Increment), new() { Name = $"c{client}" }, client % 3 == 2 ? hangUp.Token : default));
            if (client < 30 || client == Clients - 1)
                Assert.InRange((await test.WaitsAsync($"c{client}", clients[^1])).Length, 1, 16);
        }

        await hangUp.CancelAsync();
        foreach (var cancelled in clients.Where((_, client) => client % 3 == 2))
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => cancelled.WaitAsync(TestStore.Patience));
        await test.EditAsync(doc => doc.UpdateAsync("replace value of node /r/d/@m with 1").AsTask()).WaitAsync(TestStore.Patience);
        await holder.CommitAsync();
        await Task.WhenAll(clients.Where((_, client) => client % 3 != 2)).WaitAsync(TestStore.Patience);

        Assert.Equal("""<r><c n="201"/><d m="1"/></r>""", await test.ExportAsync());
    }

    [Fact]
    public async Task Steps_that_queue_for_one_node_need_a_few_attempts_each()
    {
        const int Steps = 300;
        await using var test = await TestStore.OpenAsync();
        await test.Store.ImportAsync("doc", TestStore.Bytes("""<r n="0"/>"""), new() { Cooperative = true });
        await using var work = await test.Store.CooperateAsync("doc", "ann");
        var (attempts, allHaveTried) = (0, new TaskCompletionSource());

        await EachClient(Steps, 1, _ => work.StepAsync(async doc =>
        {
            if (Interlocked.Increment(ref attempts) == Steps)
                allHaveTried.SetResult();
            await doc.UpdateAsync("replace value of node /r/@n with /r/@n + 1");
            await allHaveTried.Task;
        }));
        await work.CommitAsync();

        Assert.Equal($"""<r n="{Steps}"/>""", await test.ExportAsync());
        Assert.InRange(attempts, Steps, 10 * Steps);
    }

    private static string Plus(string? number, int amount) => $"{int.Parse(number!, CultureInfo.InvariantCulture) + amount}";

    private static Task EachClient(int clients, int rounds, Func<Random, Task> round) => Task.WhenAll(Enumerable.Range(0, clients).Select(seed => Task.Run(async () =>
    {
        var random = new Random(seed);
        for (int i = 0; i < rounds; i++)
            await round(random);
    }))).WaitAsync(TestStore.Patience);
}
