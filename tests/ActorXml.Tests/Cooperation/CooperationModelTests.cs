using System.Xml.Linq;

namespace ActorXml.Tests.Cooperation;

/// <summary>Several authors take random steps, undo, commit and crash. The document must always be the surviving steps, replayed on an XDocument.</summary>
public sealed class CooperationModelTests
{
    private const string Start = """<n id="r"><n id="a" v="0"><n id="b"/><n id="c" v="0"/></n><n id="d"><n id="e" v="0"/></n></n>""";

    private static readonly string[] Authors = ["one", "two", "three"];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task The_document_is_always_the_surviving_steps_replayed(int seed)
    {
        var random = new Random(seed);
        using var folder = new TempFolder();
        var options = new XmlStoreOptions { CheckpointBytes = seed == 1 ? 2048 : long.MaxValue };
        string directory = folder["0"];
        var store = await XmlStore.OpenAsync(directory, options);
        await store.ImportAsync("doc", TestStore.Bytes(Start), new() { Cooperative = true });
        var surviving = new SortedDictionary<long, Action<XElement>>();
        var commits = new List<Task>();

        for (int turn = 1; turn <= 400; turn++)
        {
            await using var author = await store.CooperateAsync("doc", Authors[random.Next(Authors.Length)]);
            var status = await author.GetStatusAsync();
            int dice = random.Next(100);
            if (dice < 20 && status.Steps.Count > 0)
            {
                await using var other = await store.CooperateAsync("doc", "critic");
                foreach (var undone in await other.UndoAsync(status.Steps[random.Next(status.Steps.Count)]))
                    Assert.True(surviving.Remove(undone.Value), $"seed {seed}, turn {turn}");
            }
            else if (dice < 26)
            {
                commits.Add(author.CommitAsync());
                await author.GetStatusAsync();
            }
            else if (status.State == WorkState.Active)
            {
                var (stored, model) = RandomStep(random, Replay(surviving), $"k{turn}");
                surviving[(await author.StepAsync(stored)).Value] = model;
            }

            if (turn % 80 == 0)
            {
                // With no checkpoint running, the files of an open store are what a crash leaves.
                string next = folder[$"{turn}"];
                if (seed == 1)
                    await store.DisposeAsync();
                Directory.CreateDirectory(next);
                foreach (string file in Directory.GetFiles(directory, "*").Where(file => !file.EndsWith("lock", StringComparison.Ordinal) && !file.EndsWith("-shm", StringComparison.Ordinal)))
                    File.Copy(file, Path.Combine(next, Path.GetFileName(file)));
                await store.DisposeAsync();
                store = await XmlStore.OpenAsync(directory = next, options);
            }

            using var snapshot = await store.ReadAsync("doc");
            Assert.Equal($"seed {seed}, turn {turn}: {Describe(Replay(surviving))}", $"seed {seed}, turn {turn}: {Describe(XElement.Load(snapshot.CreateReader()))}");
        }

        Assert.Empty(await store.CheckAsync());
        await store.DisposeAsync();
        await Task.WhenAll(commits).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
    }

    private static XElement Replay(SortedDictionary<long, Action<XElement>> steps)
    {
        var root = XElement.Parse(Start);
        foreach (var step in steps.Values)
            step(root);
        return root;
    }

    private static string Describe(XElement element) =>
        $"{element.Name}[{string.Join(' ', element.Attributes().Select(attribute => $"{attribute}").Order())}]({string.Concat(element.Elements().Select(Describe))})";

    private static (Func<StoredNode, Task> Stored, Action<XElement> Model) RandomStep(Random random, XElement now, string fresh)
    {
        var all = now.DescendantsAndSelf().ToArray();
        XElement target = all[random.Next(all.Length)], source = all[random.Next(all.Length)];
        string id = target.Attribute("id")!.Value, other = source.Attribute("id")!.Value;
        static XElement In(XElement root, string id) => root.DescendantsAndSelf().Single(element => element.Attribute("id")!.Value == id);
        static async Task<StoredNode> At(StoredNode doc, string id) => (await doc.GetElementByIdAsync(id))!;
        XElement Subtree() => new("n", new XAttribute("id", fresh), new XAttribute("v", 0), new XElement("n", new XAttribute("id", fresh + "x")));

        return random.Next(7) switch
        {
            0 when target != now => (async doc => await (await At(doc, id)).DeleteAsync(), root => In(root, id).Remove()),
            1 or 2 when !source.AncestorsAndSelf().Contains(target) => (async doc => await (await At(doc, id)).MoveToAsync(await At(doc, other)), MoveModel),
            3 => (async doc => await (await At(doc, id)).RenameAsync(fresh), root => In(root, id).Name = fresh),
            4 when source.Attribute("v") is not null => (
                async doc => await (await At(doc, id)).SetAttributeAsync("v", $"{await (await At(doc, other)).GetAttributeAsync("v")}+"),
                root => In(root, id).SetAttributeValue("v", $"{In(root, other).Attribute("v")!.Value}+")),
            5 => (async doc => await (await At(doc, id)).PrependAsync(Subtree()), root => In(root, id).AddFirst(Subtree())),
            _ => (async doc => await (await At(doc, id)).AppendAsync(Subtree()), root => In(root, id).Add(Subtree())),
        };

        void MoveModel(XElement root)
        {
            XElement moved = In(root, id), parent = In(root, other);
            moved.Remove();
            parent.Add(moved);
        }
    }
}
