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

    private static string Plus(string? number, int amount) => $"{int.Parse(number!, CultureInfo.InvariantCulture) + amount}";

    private static Task EachClient(int clients, int rounds, Func<Random, Task> round) => Task.WhenAll(Enumerable.Range(0, clients).Select(seed => Task.Run(async () =>
    {
        var random = new Random(seed);
        for (int i = 0; i < rounds; i++)
            await round(random);
    }))).WaitAsync(TestStore.Patience);
}
