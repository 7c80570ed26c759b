using System.Globalization;
using ActorXml.TestChild;
using Xunit.Abstractions;

namespace ActorXml.Tests.Faults;

/// <summary>
/// Kills a real process, again and again on one store. After each kill a copy is examined, so that the next child meets the
/// store as the crash left it. The moment is a line of the child's output plus a seeded offset; every moment must be safe.
/// </summary>
public sealed class KillTests(ITestOutputHelper output) : IDisposable
{
    private const int Always = 1, Never = int.MaxValue;

    private readonly TempFolder _folder = new();
    private int[] _acknowledged = new int[CrashWorkload.Counters];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Every_acknowledged_commit_survives_and_no_transaction_is_half_there()
    {
        for (int seed = 0; seed < Rounds.Of(1); seed++)
        {
            output.WriteLine($"Seed {seed}");
            var random = new Random(seed);
            _acknowledged = new int[CrashWorkload.Counters];
            string store = _folder[$"store-{seed}"];
            await KillAsync("creation", store, Never, "opening", 1, random.Next(40));
            await KillAsync("commits", store, Never, "committed", random.Next(200, 600), random.Next(3));
            for (int offset = random.Next(120); (await KillAsync("recovery", store, Never, "opening", 1, offset)).Contains("opened") && offset > 0;)
                offset /= 3;
            await KillAsync("checkpoints", store, Always, "committed", random.Next(20, 300), random.Next(3));
            await KillAsync("an import", store, random.Next(2) == 0 ? Always : Never, "importing", random.Next(2, 5), random.Next(120));
            Assert.NotEqual(0, _acknowledged.Min());
        }
    }

    private async Task<List<string>> KillAsync(string during, string store, int checkpointBytes, string line, int occurrence, int milliseconds)
    {
        var lines = new List<string>();
        using (var child = ChildProcess.OfTestChild("work", store, $"{checkpointBytes}"))
        {
            // On a thread of its own, since a pool that other tests keep busy would make the kill late.
            await Task.Factory.StartNew(
                () =>
                {
                    for (int seen = 0; seen < occurrence && child.Process.StandardOutput.ReadLine() is { } read; lines.Add(read))
                        seen += read.StartsWith(line, StringComparison.Ordinal) ? 1 : 0;
                    Thread.Sleep(milliseconds);
                    child.Process.Kill();
                },
                default,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default).WaitAsync(TestStore.Patience);
            var (_, rest, error) = await child.EndAsync();
            Assert.True(error == "", error);
            lines.AddRange(rest.ReplaceLineEndings("\n").Split('\n')[..^1]);
        }

        foreach (string[] words in lines.Select(text => text.Split(' ')).Where(words => words[0] == "committed"))
            _acknowledged[Number(words[1])] = Number(words[2]);
        output.WriteLine($"  aimed at {during}, killed after '{lines[^1]}'");
        if (Directory.Exists(store))
            await ExamineAsync(store);
        return lines;
    }

    private async Task ExamineAsync(string directory)
    {
        using var copy = StoreFiles.Copy(directory);
        await using var store = await StoreFiles.OpenAsync(copy.Path);
        Assert.Empty(await store.CheckAsync());
        var documents = await StoreFiles.ExportAllAsync(store);
        if (documents.Count == 0 && _acknowledged.Sum() == 0)
            return;

        using var snapshot = await store.ReadAsync("counters");
        int[] counters = [.. snapshot.Query("//@value").Select(value => Number(value.ToString()))];
        Assert.All(counters, (value, counter) => Assert.InRange(value, _acknowledged[counter], _acknowledged[counter] + 1));
        Assert.Equal(CrashWorkload.Documents(counters), documents);
        _acknowledged = counters;
    }

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);
}
