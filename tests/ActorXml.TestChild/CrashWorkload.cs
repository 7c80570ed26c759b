using System.Globalization;
using System.Text;
using System.Xml.Linq;

namespace ActorXml.TestChild;

/// <summary>
/// Commits until it is killed, and prints each commit once it is acknowledged. Every transaction advances one counter and
/// changes two documents, so the counters alone say which bytes all three documents must have.
/// </summary>
internal static class CrashWorkload
{
    /// <summary>Each counter has one writer. The last one imports, and the others edit.</summary>
    public const int Counters = 5, Importer = Counters - 1;

    private const int KeptEntries = 40, BulkItems = 6000;

    public static async Task RunAsync(string directory, int checkpointBytes)
    {
        // A store that is thrown away gets the code compiled, so that a kill soon after "opening" meets the real work.
        string scratch = $"{directory}-warm-up-{Environment.ProcessId}";
        await using (var warm = await XmlStore.OpenAsync(scratch))
        {
            await CreateAsync(warm);
            await AdvanceAsync(warm, 0);
        }

        Console.WriteLine("opening");
        var store = await XmlStore.OpenAsync(directory, new() { CheckpointBytes = checkpointBytes });
        Console.WriteLine("opened");
        await CreateAsync(store);
        await await Task.WhenAny(Enumerable.Range(0, Counters).Select(counter => Task.Run(async () =>
        {
            while (true)
                Console.WriteLine($"committed {counter} {await AdvanceAsync(store, counter)}");
        })).Append(Task.Run(Console.In.ReadToEnd))); // Input ends with the parent, so no child outlives its test.
    }

    public static Dictionary<string, string> Documents(int[] counters) => new()
    {
        ["counters"] = $"<counters>{string.Concat(counters.Select((value, counter) => $"<counter id='c{counter}' value='{value}'/>"))}</counters>",
        ["entries"] = $"<entries>{string.Concat(counters[..Importer].Select((value, counter) => $"<list id='c{counter}'><end/>{Entries(value)}</list>"))}</entries>",
        ["bulk"] = Bulk(counters[Importer]),
    };

    private static string Entries(int last) => string.Concat(Enumerable.Range(1, last).TakeLast(KeptEntries).Select(number => $"<entry>{number}</entry>"));

    private static string Bulk(int generation) =>
        $"<bulk>{string.Concat(Enumerable.Range(0, BulkItems).Select(item => $"<item id='i{item}'>{(uint)((item + generation) * 2654435761L)}</item>"))}</bulk>";

    private static Task ImportAsync(XmlTransaction tx, string name, string xml) => tx.ImportAsync(name, new MemoryStream(Encoding.UTF8.GetBytes(xml)), new() { Replace = true });

    private static Task CreateAsync(XmlStore store) => store.RunAsync(async tx =>
    {
        foreach (var (name, xml) in (await tx.ListAsync()).Count == 0 ? Documents(new int[Counters]) : [])
            await ImportAsync(tx, name, xml);
    });

    private static Task<int> AdvanceAsync(XmlStore store, int counter) => store.RunAsync(async tx =>
    {
        var node = await (await tx.OpenAsync("counters")).GetElementByIdAsync($"c{counter}");
        int value = int.Parse(await node.GetAttributeAsync("value"), CultureInfo.InvariantCulture) + 1;
        await node.SetAttributeAsync("value", $"{value}");
        if (counter == Importer)
        {
            string xml = Bulk(value);
            Console.WriteLine("importing");
            await ImportAsync(tx, "bulk", xml);
            return value;
        }

        var list = await (await tx.OpenAsync("entries")).GetElementByIdAsync($"c{counter}");
        await list.AppendAsync(new XElement("entry", value));
        if (value > KeptEntries)
            await (await list.ChildAsync(1)).DeleteAsync();
        return value;
    });
}
