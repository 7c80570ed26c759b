using System.Xml.XPath;

namespace ActorXml.Tests.Cli;

/// <summary>Public files through the whole product. Each call opens the store afresh, so all is read back from a checkpoint.</summary>
public sealed class OutsideFileTests : IDisposable
{
    private readonly TestTool _tool = new();

    public void Dispose() => _tool.Dispose();

    [OutsideDataFact]
    public async Task Real_files_are_queried_and_come_back_byte_for_byte()
    {
        string[] paths =
        [
            .. OutsideData.Table("data/real/MANIFEST.tsv").Select(row => OutsideData.PathOf($"data/real/{row["file"]}")),
            .. Directory.GetFiles(OutsideData.PathOf("data/xmark"), "auction*.xml"),
            .. Directory.GetFiles(OutsideData.PathOf("cases/roundtrip"), "*.xml"),
        ];
        await _tool.OutputAsync(["import", .. paths]);
        await _tool.OutputAsync("check");
        await _tool.OutputAsync("export", "--all", "--output", _tool.Folder["out"]);
        foreach (string path in paths)
        {
            string name = Path.GetFileName(path);
            Assert.True(File.ReadAllBytes(path).SequenceEqual(File.ReadAllBytes(_tool.Folder[$"out/{name}"])), name);

            // The canonical form needs no DTD, so System.Xml can give a second opinion.
            const string counts = "concat(count(//*), ' ', count(//@*), ' ', count(//comment()), ' ', local-name((//*)[last()]))";
            using var canonical = System.Xml.XmlReader.Create(new MemoryStream((await _tool.RunAsync("export", name, "--canonical")).Bytes));
            Assert.Equal($"{name} {new XPathDocument(canonical).CreateNavigator().Evaluate(counts)}\n", $"{name} {await _tool.OutputAsync("query", name, counts)}");
        }
    }

    [OutsideDataFact]
    public async Task The_update_cases_hold()
    {
        string[] stems = [.. Directory.GetFiles(OutsideData.PathOf("cases/update"), "*.update.txt").Select(file => file[..^".update.txt".Length])];
        await _tool.OutputAsync(["import", .. stems.Select(stem => $"{stem}.xml")]);
        foreach (string stem in stems)
        {
            string name = Path.GetFileName($"{stem}.xml");
            await _tool.OutputAsync("update", name, "--file", $"{stem}.update.txt");
            foreach (string[] check in File.ReadAllLines($"{stem}.check.tsv").Select(line => line.Split('\t')))
                Assert.Equal($"{name} {check[1]}\n", $"{name} {await _tool.OutputAsync("query", name, $"string({check[0]})")}");
            if (File.Exists($"{stem}.result.xml"))
                Assert.Equal(File.ReadAllBytes($"{stem}.result.xml"), (await _tool.RunAsync("export", name)).Bytes);
        }

        await _tool.OutputAsync("check");
    }
}
