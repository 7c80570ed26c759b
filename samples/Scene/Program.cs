// Three authors edit one sound scene at once. One of them takes a step back, and exactly the work that built on it goes too.

using System.Xml.Linq;
using ActorXml;

var folder = Directory.CreateTempSubdirectory("actorxml-scene-");
try
{
    await using var store = await XmlStore.OpenAsync(folder.FullName);
    var scenes = """<film><scene id="street"><music id="theme" volume="20"/><foley/></scene><scene id="cafe"><dialog id="order"/><effects/></scene></film>"""u8;
    await store.ImportAsync("film", new MemoryStream(scenes.ToArray()), new ImportOptions { Cooperative = true });

    await using var composer = await store.CooperateAsync("film", "composer");
    await using var foley = await store.CooperateAsync("film", "foley");
    await using var mixer = await store.CooperateAsync("film", "mixer");
    var titles = new Dictionary<StepId, string>();

    async Task<StepId> StepAsync(CooperativeTransaction author, string title, string looksAt, Func<StoredNode, ValueTask> change)
    {
        var done = await author.StepWithResultAsync(async film =>
        {
            var node = await film.SelectSingleAsync(looksAt);
            var seen = await node.ToXElementAsync();
            await change(node);
            return seen;
        });
        lock (titles)
        {
            titles[done.Step] = $"{author.Author}: {title}";
            Console.WriteLine($"step {done.Step}  {titles[done.Step]}\n        having seen {done.Value.ToString(SaveOptions.DisableFormatting)}");
        }

        return done.Step;
    }

    Console.WriteLine("All three work at once.");
    var first = await Task.WhenAll(
        StepAsync(foley, "adds footsteps", "//foley", async node => await node.AppendAsync(new XElement("footsteps", new XAttribute("volume", 40)))),
        StepAsync(composer, "turns the theme up", "id('theme')", node => node.SetAttributeAsync("volume", "35")),
        StepAsync(mixer, "pans the dialog", "id('order')", node => node.SetAttributeAsync("pan", "left")));

    Console.WriteLine("\nEach sees the others' steps, though nobody has committed.");
    await StepAsync(mixer, "turns the footsteps down", "//footsteps", node => node.SetAttributeAsync("volume", "25"));
    await StepAsync(composer, "moves the theme to the cafe", "id('theme')", async node => await node.MoveToAsync(await node.SelectSingleAsync("id('cafe')")));
    await ShowAsync(store);

    Console.WriteLine($"\nThe foley artist undoes step {first[0]}. That would take {string.Join(" and ", await foley.PreviewUndoAsync(first[0]))}.");
    foreach (var undone in await foley.UndoAsync(first[0]))
        Console.WriteLine($"undone  {titles[undone]}");
    foreach (var notice in (await mixer.GetStatusAsync()).Undone)
        Console.WriteLine($"The mixer is told that {notice.By} took step {string.Join(", ", notice.Steps)}.");

    await Task.WhenAll(composer.CommitAsync(), foley.CommitAsync(), mixer.CommitAsync());
    Console.WriteLine("\nAll three commit. The rest of their work has stayed.");
    await ShowAsync(store);
}
finally
{
    folder.Delete(recursive: true);
}

static async Task ShowAsync(XmlStore store)
{
    using var snapshot = await store.ReadAsync("film");
    Console.WriteLine($"\n{XElement.Load(snapshot.CreateReader())}");
}
