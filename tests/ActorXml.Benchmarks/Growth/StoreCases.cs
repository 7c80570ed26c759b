namespace ActorXml.Benchmarks;

/// <summary>Calls on the whole store, with one document of N elements or with N documents, and N transactions.</summary>
internal static class StoreCases
{
    private static readonly (string Name, int Size, Func<Trial, Task> Fill)[] Stores =
    [
        ("a long list", 5000, t => t.ImportAsync(t.List)),
        ("many documents", 100, ImportManyAsync),
    ];

    public static IEnumerable<GrowthCase> All =>
    [
        new("store: import many documents", 100, async t =>
        {
            await t.MeasureAsync(() => ImportManyAsync(t));
            t.Expect(t.N, (await t.Store.ListAsync()).Count);
        }),
        OnMany("list many documents", async t => t.Expect(t.N, (await t.Store.ListAsync()).Count)),
        OnMany("drop many documents", async t =>
        {
            foreach (string name in await t.Store.ListAsync())
                await t.Store.DropAsync(name);
            t.Expect(0, (await t.Store.ListAsync()).Count);
        }),
        OnMany("query collection()", t => t.EditAsync(async root => t.Expect($"{t.N}", (await root.QueryAsync("count(collection()//p:e)")).ToString()))),
        OnMany("update collection()", t => t.EditAsync(async root => t.Expect(t.N, await root.UpdateAsync("delete nodes collection()//p:e")))),
        OnMany("open many documents in a transaction", t => t.Store.RunAsync(async transaction =>
        {
            foreach (string name in await transaction.ListAsync())
                t.Expect(1, await (await transaction.OpenAsync(name)).UpdateAsync("delete node //p:e"));
        })),
        .. Stores.SelectMany(store => (GrowthCase[])
        [
            On($"check {store.Name}", store.Size, store.Fill, async t => t.Expect(0, (await t.Store.CheckAsync()).Count)),
            On($"back up {store.Name}", store.Size, store.Fill, async t =>
            {
                string folder = t.PathOf(Path.GetRandomFileName());
                await t.Store.BackupAsync(folder);
                await using var copy = await XmlStore.OpenAsync(folder);
                t.Expect((await t.Store.ListAsync()).Count, (await copy.ListAsync()).Count);
            }),
            On($"reopen {store.Name}", store.Size, store.Fill, async t =>
            {
                await t.ReopenAsync();
                await t.ExpectAsync("exists(//p:e)");
            }),
        ]),
        On("N commits that each delete a line", 300, t => t.ImportAsync(t.List), async t =>
        {
            foreach (int i in t.Numbers)
                await t.UpdateAsync($"delete node id('e{i}')");
            await t.ExpectTextAsync(t.Lines(_ => ""));
        }),
        Commits("N commits, one after another", async (t, increment) =>
        {
            foreach (int _ in t.Numbers)
                await increment();
        }),
        Commits("N writers queued on one node", (t, increment) => Task.WhenAll(t.Numbers.Select(_ => Task.Run(increment)))),
    ];

    private static async Task ImportManyAsync(Trial t)
    {
        foreach (int i in t.Numbers)
            await t.Store.ImportAsync(i == 1 ? Trial.Document : $"folder/{i}.xml", Trial.StreamOf(Trial.Root($"\n    <p:e>{i}</p:e>")));
    }

    private static GrowthCase OnMany(string name, Func<Trial, Task> job) => On(name, 100, ImportManyAsync, job);

    private static GrowthCase On(string name, int size, Func<Trial, Task> fill, Func<Trial, Task> job) => new($"store: {name}", size, async t =>
    {
        await fill(t);
        await t.MeasureAsync(() => job(t));
    });

    private static GrowthCase Commits(string name, Func<Trial, Func<Task>, Task> run) => new($"store: {name}", 100, async t =>
    {
        await t.ImportAsync(Trial.Root("<p:count>0</p:count>"));
        await t.MeasureAsync(() => run(t, () => t.UpdateAsync("replace value of node p:count with p:count + 1")));
        await t.ExpectAsync("//p:count = $n");
    });
}
