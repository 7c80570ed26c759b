using System.Globalization;
using ActorXml.Tests.Faults;
using Xunit.Abstractions;

namespace ActorXml.Tests.PowerCuts;

/// <summary>ACTORXML_SEEDS=FIRST-LAST cuts those seeds' runs at every point. Otherwise one seed's are cut at a sample of points.</summary>
public sealed class PowerCutTests(ITestOutputHelper output)
{
    /// <summary>Of so many recoveries, one is cut in turn.</summary>
    private const int RecoveriesPerSecondCut = 5;

    private static readonly Loss[] Losses = Enum.GetValues<Loss>();
    private static readonly int[]? SeedRange = Environment.GetEnvironmentVariable("ACTORXML_SEEDS")?.Split('-').Select(number => int.Parse(number, CultureInfo.InvariantCulture)).ToArray();

    private static IEnumerable<int> Seeds => SeedRange is null ? [0] : Enumerable.Range(SeedRange[0], SeedRange[^1] - SeedRange[0] + 1);

    [Fact]
    public async Task A_cut_while_a_store_is_created_used_or_recovered_loses_nothing()
    {
        foreach (int seed in Seeds)
            await CutAsync(await new Workload(seed).OnNewStoreAsync(), seed, sampledPoints: 16);
    }

    [Fact]
    public async Task A_cut_while_a_store_is_upgraded_loses_nothing()
    {
        foreach (int seed in Seeds)
            await CutAsync(await new Workload(seed).OnFormat1Async(), seed, sampledPoints: 6);
    }

    [Theory]
    [InlineData(StoreFiles.JournalFile, "is lost after")]
    [InlineData(StoreFiles.PagesFile, "is missing")]
    public async Task A_disk_that_ignores_the_syncs_of_one_database_is_caught(string database, string report)
    {
        var run = await new Workload(seed: 0).OnNewStoreAsync();
        var afterCreation = run.Events.Skip(run.PointOnceOpen).Where(happened => happened != new Synced(database) && happened != new Synced($"{database}-wal"));
        var careless = run with { Events = [.. run.Events.Take(run.PointOnceOpen), .. afterCreation] };
        int committed = careless.Points.First(point => careless.PromisedAt(point) > 0);

        var caught = await Assert.ThrowsAsync<PowerCutException>(() => new Examiner(seed: 0).CutAsync(careless, committed, Loss.Everything));

        Assert.Contains(report, caught.Message);
    }

    [Fact]
    public async Task A_disk_that_ignores_the_syncs_of_the_folder_is_caught()
    {
        var run = await new Workload(seed: 0).OnNewStoreAsync();
        var careless = run with { Events = [.. run.Events.Where(happened => happened is not FolderSynced)] };

        var caught = await Assert.ThrowsAsync<PowerCutException>(() => new Examiner(seed: 0).CutAsync(careless, careless.Events.Count, Loss.Everything));

        Assert.Contains("is lost after", caught.Message);
    }

    private static IEnumerable<int> Sample(IEnumerable<int> points, int count, Random random) => SeedRange is null ? points.OrderBy(_ => random.Next()).Take(count) : points;

    private async Task CutAsync(Run run, int seed, int sampledPoints)
    {
        var random = new Random(seed);
        var examiner = new Examiner(seed);
        foreach (int point in Sample(run.Points, sampledPoints, random))
        {
            foreach (var loss in Losses)
            {
                if (await examiner.CutAsync(run, point, loss) is { } recovery && random.Next(RecoveriesPerSecondCut) == 0)
                    await CutAnywhereAsync(recovery, Losses[random.Next(Losses.Length)]);
            }
        }

        foreach (int point in Sample(run.PointsBeforeSyncs, sampledPoints / 4, random))
        {
            var recovery = await examiner.KillAsync(run, point);
            await examiner.CutAsync(recovery, recovery.PointOnceOpen, Loss.Everything);
            await CutAnywhereAsync(recovery, Loss.Some);
        }

        output.WriteLine($"Seed {seed}: {run.States.Count - 1} commits, {run.Points.Count()} points, {examiner.Crashes} crashes, {examiner.Recoveries} recoveries");

        Task CutAnywhereAsync(Run recovery, Loss loss) => examiner.CutAsync(recovery, random.Next(recovery.Events.Count + 1), loss);
    }
}
