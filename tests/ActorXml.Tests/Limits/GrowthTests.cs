using System.Globalization;
using ActorXml.Journal;
using ActorXml.Tests.Faults;

namespace ActorXml.Tests.Limits;

public sealed class GrowthTests
{
    [Fact]
    public async Task Many_edits_of_one_value_leave_the_folder_and_the_heap_bounded()
    {
        using var folder = new TempFolder();
        using var child = ChildProcess.OfTestChild("edit", folder.Path, "20000", "scaled-down");
        var (status, output, error) = await child.EndAsync();
        Assert.Equal((0, ""), (status, error));

        // Between the third report and the last ones, 1 MB of values is written. Keeping 100 bytes for each edit would show.
        long[][] reports = [.. output.Split('\n')[..^1].Select(line => Array.ConvertAll(line.Split(' '), word => long.Parse(word, CultureInfo.InvariantCulture)))];
        Assert.True(reports[^3..].Min(report => report[1]) < reports[..3].Max(report => report[1]) + 700_000, output);
        Assert.True(reports.Max(report => report[2]) < 6_000_000, output);
        Assert.InRange(new DirectoryInfo(folder.Path).EnumerateFiles().Where(file => file.Name != DiskRoom.ReserveFile).Sum(file => file.Length), 1, 200_000);
    }

    [Fact]
    public async Task The_journal_is_trimmed_while_the_store_runs_and_replaced_documents_give_their_space_back()
    {
        await using var test = await TestStore.OpenAsync(null, new() { CheckpointBytes = 1, HistoryVersions = 1 });
        var random = new Random(1);
        for (int round = 0; round < 40; round++)
            await test.ImportAsync($"<r>{random.GetHexString(200_000)}</r>");

        // The first checkpoint to end may have begun before the last import.
        int checkpoints = 0;
        test.Store.Engine.Events.CheckpointEnded += _ => Interlocked.Increment(ref checkpoints);
        while (Volatile.Read(ref checkpoints) < 2)
            await test.EditAsync(async document => await document.UpdateAsync("insert node <e/> into /r"));

        Assert.Empty(StoreFiles.Sql(test.Folder.Path, StoreFiles.JournalFile, "SELECT 1 FROM actorxml_journal WHERE sequence_number < 40"));
        Assert.InRange(new FileInfo(test.Folder[StoreFiles.PagesFile]).Length, 100_000, 600_000);
    }
}
