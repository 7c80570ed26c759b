// Waiting index changes, checkpoints, unloading and old snapshots each have tests of their own. Here they all meet.

using System.Collections.Concurrent;
using System.Globalization;
using System.Xml.Linq;
using System.Xml.XPath;

namespace ActorXml.Tests;

public sealed class ChurnTests
{
    private const int Documents = 4, Items = 300, Values = 7, Writers = 6, Lives = 2;

    [Theory]
    [InlineData(Protocol.TaDom3Plus, 1)]
    [InlineData(Protocol.Optimistic, 2)]
    [InlineData(Protocol.Xco, 3)]
    public async Task Indexes_and_old_snapshots_stay_exact_through_checkpoints_unloading_and_a_close_in_mid_run(Protocol protocol, int seed)
    {
        await using var test = await TestStore.OpenAsync(null, new() { Protocol = protocol, CheckpointBytes = 3000, MemoryBudget = 80_000, SubtreeSize = 256 });
        var (random, checkpointFailures) = (new Random(seed), new ConcurrentQueue<Exception>());
        var outcomes = new ConcurrentDictionary<string, bool>();
        string items = string.Concat(Enumerable.Range(0, Items).Select(item => $"<i id='i{item}' often='{item % Values}' rarely='{item % Values}'><v>10</v></i>"));
        for (int document = 0; document < Documents; document++)
            await test.ImportAsync($"<r>{items}</r>", $"d{document}");

        for (int life = 0; life < Lives; life++)
        {
            await test.ReopenAsync();
            var store = test.Store;
            store.Engine.Events.CheckpointEnded += failure => (failure is null ? null : checkpointFailures)?.Enqueue(failure!);
            using var progress = new SemaphoreSlim(0);
            var writing = Task.WhenAll([.. Enumerable.Range(0, Writers).Select(_ => new Random(random.Next())).Select(own => Task.Run(() => WriteUntilClosedAsync(store, own, outcomes, progress)))]);

            // A snapshot stays unread until its pages have been replaced many times over.
            var held = new List<(string Name, XmlSnapshot Snapshot)>();
            for (int commits = 0; commits < Rounds.Of(120); commits++)
            {
                await await Task.WhenAny(progress.WaitAsync(), writing).WaitAsync(TestStore.Patience);
                if (commits % 20 == 0 && $"d{random.Next(Documents)}" is var name)
                    held.Add((name, await store.ReadAsync(name)));
                if (held.Count > 4)
                    await VerifyOldestAsync(store, held, random);
            }

            while (held.Count > 0)
                await VerifyOldestAsync(store, held, random);
            Assert.Empty(await store.CheckAsync());
            await store.DisposeAsync();
            await writing.WaitAsync(TestStore.Patience);
        }

        await test.ReopenAsync();
        var final = new List<XDocument>();
        for (int document = 0; document < Documents; document++)
            final.Add(XDocument.Parse(await test.ExportAsync($"d{document}")));
        Assert.Equal(outcomes.Where(outcome => outcome.Value).Select(outcome => outcome.Key).Order(), final.Descendants("note").Select(note => note.Attribute("by")!.Value).Order());
        Assert.Equal(Documents * Items * 10, final.Descendants("v").Sum(value => (int)value));
        Assert.Empty(await test.Store.CheckAsync());
        Assert.Empty(checkpointFailures);
    }

    private static async Task WriteUntilClosedAsync(XmlStore store, Random random, ConcurrentDictionary<string, bool> outcomes, SemaphoreSlim progress)
    {
        while (true)
        {
            var (token, seed) = ($"t{random.NextInt64()}", random.Next());
            using var cancellation = new CancellationTokenSource();
            if (random.Next(8) == 0)
                cancellation.CancelAfter(random.Next(3));
            try
            {
                await store.RunAsync(transaction => ChangeAsync(transaction, new(seed), token), new() { MaxAttempts = int.MaxValue }, cancellation.Token);
                outcomes[token] = true;
                progress.Release();
            }
            catch (OperationCanceledException)
            {
                outcomes[token] = false;
            }
            catch (StoreClosedException)
            {
                return;
            }
        }
    }

    /// <summary>Moves one unit between two items, changes their indexed names and values, and leaves a note.</summary>
    private static async Task ChangeAsync(XmlTransaction transaction, Random random, string token)
    {
        foreach (int amount in (int[])[1, -1])
        {
            // Most changes go to the first documents, so that the others are unloaded in between.
            var document = await transaction.OpenAsync($"d{Math.Min(random.Next(Documents), random.Next(Documents))}");
            var item = await document.SelectSingleAsync($"//*[@id = {$"i{random.Next(Items)}"}]");
            string value = AnyValue(random);
            await item.UpdateAsync($"replace value of node v with v + {amount}");
            await item.SetAttributeAsync(random.Next(2) == 0 ? "often" : "rarely", value);
            if (random.Next(4) == 0)
                await item.UpdateAsync("rename node . as (if (self::i) then 'j' else 'i')");
            await item.UpdateAsync($"(delete node extra, insert node <extra rarely='{{{value}}}'><leaf/></extra> into .)");
            if (amount > 0)
                await item.UpdateAsync($"insert node <note by='{{{token}}}'/> into .");
            if (random.Next(10) == 0)
                Assert.Equal(await document.EvaluateAsync($"count(/r/*[concat(@often, '') = {value}])"), await document.EvaluateAsync($"count(//*[@often = {value}])"));
        }
    }

    private static async Task VerifyOldestAsync(XmlStore store, List<(string Name, XmlSnapshot Snapshot)> held, Random random)
    {
        var name = held[0].Name;
        using var snapshot = held[0].Snapshot;
        held.RemoveAt(0);
        using var recalled = await store.ReadAsync(name, snapshot.Version);
        var copy = XDocument.Load(snapshot.CreateReader());
        Assert.Equal(copy.ToString(), XDocument.Load(recalled.CreateReader()).ToString());
        string value = AnyValue(random);
        foreach (string path in (string[])[$"//*[@rarely = '{value}']", $"//i[@often = '{value}']", "//j", "//leaf", "//*[v = '11']", "//v[. != '10']", $"//@rarely[. = '{value}']"])
        {
            string probe = $"concat(count({path}), ' ', ({path})[last()]/ancestor-or-self::*/@id)";
            Assert.Equal((path, copy.XPathEvaluate(probe)), (path, snapshot.Evaluate(probe)));
            Assert.Equal((path, copy.XPathEvaluate(probe)), (path, recalled.Evaluate(probe)));
        }
    }

    private static string AnyValue(Random random) => random.Next(Values).ToString(CultureInfo.InvariantCulture);
}
