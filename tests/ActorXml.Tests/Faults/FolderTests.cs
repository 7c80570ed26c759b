namespace ActorXml.Tests.Faults;

public sealed class FolderTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_folder_s_name_stays_text()
    {
        string name = " a b;Mode=Memory 'x' ${HOME} #é日本😀 %41 |DataDirectory|" + (OperatingSystem.IsWindows() ? "" : " \"y\" \\n ?mode=ro\n ");
        name = OperatingSystem.IsWindows() ? name.Replace('|', '_') : name;
        await using (var store = await XmlStore.OpenAsync(_folder[name]))
            await store.ImportAsync("doc", TestStore.Bytes("<r/>"));

        await using var reopened = await XmlStore.OpenAsync(_folder[name]);
        Assert.Equal("<r/>", (await StoreFiles.ExportAllAsync(reopened))["doc"]);
        Assert.Single(Directory.GetFileSystemEntries(_folder.Path));
    }

    [Fact]
    public async Task A_second_opener_waits_its_turn_or_says_why_it_gave_up()
    {
        await using var first = await StoreFiles.OpenAsync(_folder.Path);
        var refusal = await Assert.ThrowsAsync<ActorXmlException>(() => XmlStore.OpenAsync(_folder.Path, new() { OpenTimeout = TimeSpan.FromMilliseconds(50) }));
        Assert.Contains("is open in another process", refusal.Message);

        var waiting = StoreFiles.OpenAsync(_folder.Path);
        await first.ImportAsync("doc", TestStore.Bytes("<r/>"));
        Assert.False(waiting.IsCompleted);
        await first.DisposeAsync();
        await using var second = await waiting;
        Assert.Equal(["doc"], await second.ListAsync());
    }

    [Fact]
    public async Task The_folder_is_locked_though_the_runtime_is_told_to_lock_no_files()
    {
        Dictionary<string, string> unlocked = new() { ["DOTNET_SYSTEM_IO_DISABLEFILELOCKING"] = "1" };
        await using (var store = await XmlStore.OpenAsync(_folder.Path))
            await store.ImportAsync("doc", TestStore.Bytes("<r xml:id='r'/>"), new() { Cooperative = true });
        using var first = ChildProcess.OfTestChild(["cooperate", _folder.Path], unlocked);
        await first.ReadLineAsync();

        using var second = ChildProcess.OfTool(["--store", _folder.Path, "--wait", "0", "list"], unlocked);

        Assert.Contains("is open in another process", (await second.EndAsync()).Error);
        await Assert.ThrowsAsync<ActorXmlException>(() => XmlStore.OpenAsync(_folder.Path, new() { OpenTimeout = TimeSpan.Zero }));
    }

    [Fact]
    public async Task A_file_in_the_folder_s_place_is_refused()
    {
        File.WriteAllText(_folder["file"], "mine");
        Assert.Contains("Could not open the store", (await Assert.ThrowsAsync<ActorXmlException>(() => XmlStore.OpenAsync(_folder["file"]))).Message);
        Assert.Equal("mine", File.ReadAllText(_folder["file"]));
    }
}
