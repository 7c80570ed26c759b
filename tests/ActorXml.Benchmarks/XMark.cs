using System.Xml.Linq;
using static ActorXml.Benchmarks.Timing;

namespace ActorXml.Benchmarks;

/// <summary>The 20 XMark queries, warm, each in a serializable transaction with its result printed, beside BaseX.</summary>
internal static class XMark
{
    private const int Runs = 5;

    public static async Task RunAsync(string[] arguments)
    {
        string document = Path.Combine(arguments[0], "auction.xml"), table = Path.Combine(arguments[0], "queries.tsv");
        string[] queries = [.. File.ReadLines(table).Skip(1).Select(row => row.Split('\t')[1])];
        var folder = Directory.CreateTempSubdirectory("actorxml-benchmark-");
        var basex = await Outside.BaseXAsync("BaseXQueries.java", folder.FullName, document, table, Runs);
        await using (var store = await XmlStore.OpenAsync(folder.FullName))
        {
            await store.ImportFileAsync("auction", document);
            Task<double> TimeAsync(string name, string query) => MedianMillisecondsAsync(Runs, () => store.RunAsync(async tx => $"{await (await tx.OpenAsync(name)).QueryAsync(query)}"));
            double[] ours = new double[queries.Length];
            for (int round = 0; round < 3; round++)
            {
                for (int i = 0; i < queries.Length; i++)
                    ours[i] = await TimeAsync("auction", queries[i]);
            }

            Header();
            for (int i = 0; i < queries.Length; i++)
                Row($"Q{i + 1}, ms, against BaseX", ours[i], basex[$"q{i + 1}"], "");
            Row("XMark, geometric mean, ms, against BaseX", Math.Exp(ours.Average(Math.Log)), Math.Exp(basex.Values.Average(Math.Log)), "at most 1");

            string large = Path.Combine(folder.FullName, "large.xml");
            TenTimes(XDocument.Load(document, LoadOptions.PreserveWhitespace)).Save(large, SaveOptions.DisableFormatting);
            await store.ImportFileAsync("large", large);
            GC.Collect();
            foreach (int join in (int[])[8, 9])
                Row($"The join Q{join} at ten times the size, ms, against the standard size", await TimeAsync("large", queries[join - 1]), await TimeAsync("auction", queries[join - 1]), "at most 15");
        }

        folder.Delete(recursive: true);
    }

    /// <summary>Each copy of the items, people and auctions has its own ids, so a join's result grows tenfold too.</summary>
    private static XDocument TenTimes(XDocument auction)
    {
        foreach (var list in auction.Root!.Elements().SelectMany(part => part.Name == "regions" ? part.Elements() : [part]))
        {
            var originals = new XElement(list);
            for (int copy = 1; copy < 10; copy++)
            {
                var renamed = new XElement(originals);
                foreach (var reference in renamed.Descendants().Attributes().Where(attribute => attribute.Name.LocalName is "id" or "person" or "item" or "category" or "open_auction"))
                    reference.Value += $"-{copy}";
                list.Add(renamed.Nodes());
            }
        }

        return auction;
    }
}
