namespace ActorXml.TestChild;

/// <summary>Commits a new value for one attribute again and again, and prints the edits, the heap and the folder's size after each tenth.</summary>
internal static class RepeatedEdits
{
    private const int Clients = 64, Reports = 10;

    public static async Task RunAsync(string directory, int edits, XmlStoreOptions options)
    {
        await using var store = await XmlStore.OpenAsync(directory, options);
        await store.ImportAsync("doc", new MemoryStream("<value now='0'/>"u8.ToArray()));
        int done = 0;
        for (int report = 0; report < Reports; report++)
        {
            await Parallel.ForAsync(0, edits / Reports, new ParallelOptions { MaxDegreeOfParallelism = Clients }, async (_, stop) =>
            {
                string value = $"{Interlocked.Increment(ref done):D100}";
                await store.RunAsync(async tx => await (await (await tx.OpenAsync("doc", stop)).ChildAsync(0, stop)).SetAttributeAsync("now", value, stop), null, stop);
            });
            Console.WriteLine($"{done} {GC.GetTotalMemory(forceFullCollection: true)} {new DirectoryInfo(directory).EnumerateFiles().Sum(file => file.Length)}");
        }
    }
}
