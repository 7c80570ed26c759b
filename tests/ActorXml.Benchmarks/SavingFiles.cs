using System.Diagnostics;
using System.Globalization;
using System.Text;
using static ActorXml.Benchmarks.Timing;

namespace ActorXml.Benchmarks;

/// <summary>Saves of a whole file with scattered changes, against imports of it. Each result is checked.</summary>
internal static class SavingFiles
{
    private const int Changes = 100, Rounds = 7;

    public static async Task RunAsync(string[] arguments)
    {
        int products = arguments.Number(0, 40_000);
        var scratch = Directory.CreateTempSubdirectory("actorxml-saving-");
        try
        {
            await using var store = await XmlStore.OpenAsync(scratch.FullName);
            int apart = products / Changes;
            byte[] first = Catalog(products, _ => false), mine = Catalog(products, number => number % apart == 1), theirs = Catalog(products, number => number % apart == 2);
            byte[] both = Catalog(products, number => number % apart is 1 or 2);
            List<double> imports = [], saves = [], merges = [];
            for (int round = 0; round < Rounds; round++)
            {
                string name = $"catalog{round}";
                imports.Add(await SecondsAsync(() => store.ImportAsync(name, new MemoryStream(first))));
                long imported = await store.GetVersionAtAsync(name, DateTimeOffset.MaxValue);
                saves.Add(await SecondsAsync(() => store.SaveAsync(name, new MemoryStream(theirs), imported)));
                await CheckAsync(store, name, theirs);
                merges.Add(await SecondsAsync(() => store.SaveAsync(name, new MemoryStream(mine), imported)));
                await CheckAsync(store, name, both);
                await store.DropAsync(name);
            }

            Header();
            Row($"A save of {first.Length / 1e6:0.0} MB with {Changes} changes, s, against its import", saves.Median(), imports.Median(), "at most 3");
            Row($"The same, merged with {Changes} changes since its base", merges.Median(), imports.Median(), "");
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private static async Task<double> SecondsAsync(Func<Task> action)
    {
        var clock = Stopwatch.StartNew();
        await action();
        return clock.Elapsed.TotalSeconds;
    }

    private static async Task CheckAsync(XmlStore store, string name, byte[] expected)
    {
        using var exported = new MemoryStream();
        await store.ExportAsync(name, exported);
        if (!exported.ToArray().AsSpan().SequenceEqual(expected))
            throw new InvalidOperationException("The document is not what was saved.");
    }

    /// <summary>One indented list. A changed product has another price, another name or one more child, or is gone.</summary>
    private static byte[] Catalog(int products, Func<int, bool> isChanged)
    {
        var text = new StringBuilder("<c:catalog xmlns:c=\"urn:catalog\" xmlns=\"urn:product\">\n");
        for (int number = 0; number < products; number++)
        {
            int change = isChanged(number) ? number.ToString(CultureInfo.InvariantCulture).Sum(digit => digit) % 4 : -1;
            if (change == 0)
                continue;

            text.Append(CultureInfo.InvariantCulture, $"  <product id=\"p{number}\" price=\"{(change == 1 ? "0.99" : $"{number % 997}.50")}\">\n");
            text.Append(CultureInfo.InvariantCulture, $"    <name>{(change == 2 ? "Reduced" : "Plain")} product {number}</name>\n");
            text.Append(CultureInfo.InvariantCulture, $"    <c:stock>{number % 31}</c:stock>\n    <note>Shelf {number % 89} in the hall at the north gate</note>\n");
            text.Append(change == 3 ? "    <c:offer/>\n  </product>\n" : "  </product>\n");
        }

        return Encoding.UTF8.GetBytes(text.Append("</c:catalog>\n").ToString());
    }
}
