using ActorXml.Tests.Faults;

namespace ActorXml.Tests.Limits;

/// <summary>The tool runs as a process with a heap of 100 MB.</summary>
public sealed class SmallHeapTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task An_edit_of_very_many_children_is_refused_before_they_are_listed()
    {
        await ImportAsync($"<r xmlns='urn:r'>{string.Concat(Enumerable.Repeat("\n  <e/>", 600_000))}\n</r>");

        Assert.Contains("MaxTransactionMemory", (await RunAsync("update", "doc.xml", "rename node /* as 'x'")).Error);
        Assert.Contains("MaxTransactionMemory", (await RunAsync("update", "doc.xml", "replace value of node /* with 'x'")).Error);
    }

    [Fact]
    public async Task The_store_opens_again_after_the_largest_text_that_it_takes()
    {
        await ImportAsync("<r/>");
        int kept = 0;

        for (int adds = 200; ; adds += 100)
        {
            var random = new Random(adds);
            File.WriteAllText(_folder["patch.xml"], $"<diff>{string.Concat(Enumerable.Range(0, adds).Select(_ => $"<add sel='r'><n>{random.GetHexString(20_000)}</n></add>"))}</diff>");
            var (status, _, error) = await RunAsync("patch", "doc.xml", _folder["patch.xml"]);
            kept += status == 0 ? adds : 0;
            Assert.Equal($"{kept}", (await RunAsync("query", "doc.xml", "count(/r/n)")).Output.Trim());
            if (status == 0)
                continue;
            Assert.Contains("MaxTransactionMemory", error);
            break;
        }

        Assert.NotEqual(0, kept);
    }

    [Fact]
    public async Task A_text_that_does_not_fit_is_refused_with_the_cause()
    {
        File.WriteAllText(_folder["doc.xml"], $"<r>{new string('x', 40_000_000)}</r>");

        Assert.Contains("too little memory to import 'doc.xml'", (await RunAsync("import", _folder["doc.xml"])).Error);
    }

    private async Task ImportAsync(string xml)
    {
        File.WriteAllText(_folder["doc.xml"], xml);
        Assert.Equal(0, (await RunAsync("import", _folder["doc.xml"])).Status);
    }

    private async Task<(int Status, string Output, string Error)> RunAsync(params string[] arguments)
    {
        using var tool = ChildProcess.OfTool(["--store", _folder["store"], .. arguments], new() { ["DOTNET_GCHeapHardLimit"] = $"{100_000_000:X}" });
        return await tool.EndAsync();
    }
}
