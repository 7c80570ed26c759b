namespace ActorXml.Tests.Faults;

public sealed class BackupTests : IDisposable
{
    private readonly TempFolder _backups = new();

    public void Dispose() => _backups.Dispose();

    [Fact]
    public async Task A_backup_beside_writers_holds_whole_transactions_and_all_that_was_acknowledged()
    {
        string filler = string.Concat(Enumerable.Repeat("<filler>text</filler>", 3000));
        await using var test = await TestStore.OpenAsync($"<r n='0'>{filler}</r>", new() { CheckpointBytes = 1 });
        await test.ImportAsync("<r n='0'/>", "twin");
        await test.ReopenAsync();
        var committed = System.Threading.Channels.Channel.CreateUnbounded<int>();
        var (acknowledged, stop) = (0, false);
        var writer = Task.Run(async () =>
        {
            for (int n = 1; !Volatile.Read(ref stop); n++)
            {
                await test.Store.RunAsync(async tx =>
                {
                    await (await tx.OpenAsync("doc")).UpdateAsync($"replace value of node /r/@n with {n}");
                    await tx.ImportAsync("twin", TestStore.Bytes($"<r n='{n}'/>"), new() { Replace = true });
                });
                committed.Writer.TryWrite(Interlocked.Increment(ref acknowledged));
            }
        });

        for (int round = 0; round < 8; round++)
        {
            await await Task.WhenAny(writer, committed.Reader.ReadAsync().AsTask());
            int least = Volatile.Read(ref acknowledged);
            await test.Store.BackupAsync(_backups[$"{round}"]);
            await using var backup = await StoreFiles.OpenAsync(_backups[$"{round}"]);
            Assert.Empty(await backup.CheckAsync());
            using var snapshot = await backup.ReadAsync("doc");
            Assert.Equal("true", snapshot.Query($"/r/@n = doc('twin')/r/@n and /r/@n >= {least} and count(//filler) = 3000").ToString());
        }

        Volatile.Write(ref stop, true);
        await writer;
    }

    [Fact]
    public async Task A_backup_fills_an_empty_folder_in_place_takes_commits_and_overwrites_nothing()
    {
        await using var test = await TestStore.OpenAsync("<r/>");
        Directory.CreateDirectory(_backups["disk"]);
        string target = OperatingSystem.IsWindows() ? _backups["disk"] : Directory.CreateSymbolicLink(_backups["link"], "disk").FullName;
        await test.Store.BackupAsync(target);
        Assert.Contains("not an empty folder", (await Assert.ThrowsAsync<ActorXmlException>(() => test.Store.BackupAsync(target))).Message);

        await using (var backup = await XmlStore.OpenAsync(_backups["disk"]))
            await backup.ImportAsync("more", TestStore.Bytes("<more/>"));
        await using var reopened = await StoreFiles.OpenAsync(_backups["disk"]);
        Assert.Equal(new Dictionary<string, string> { ["doc"] = "<r/>", ["more"] = "<more/>" }, await StoreFiles.ExportAllAsync(reopened));
    }
}
