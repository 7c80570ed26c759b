using System.Diagnostics;
using System.Xml.Linq;

namespace ActorXml.Benchmarks;

/// <summary>The transfer workload as .NET programs do it without a store: an XDocument behind a lock, and one synced save for all waiting clients.</summary>
internal static class XDocumentBank
{
    public static (double PerSecond, long HeapBytes) Run(string document, int clients, double seconds)
    {
        long before = GC.GetTotalMemory(forceFullCollection: true);
        var bank = XDocument.Load(document);
        long heap = GC.GetTotalMemory(forceFullCollection: true) - before;
        var accounts = bank.Descendants("account").ToDictionary(account => (string)account.Attribute("id")!);
        string file = document + ".saved";
        var (clock, done) = (Stopwatch.StartNew(), 0);
        for (; clock.Elapsed.TotalSeconds < seconds; done += clients)
        {
            for (int client = 0; client < clients; client++)
            {
                int from = Random.Shared.Next(accounts.Count), to = (from + 1 + Random.Shared.Next(accounts.Count - 1)) % accounts.Count;
                XElement payer = accounts[$"a{from}"], payee = accounts[$"a{to}"];
                payer.SetAttributeValue("balance", (int)payer.Attribute("balance")! - 1);
                payee.SetAttributeValue("balance", (int)payee.Attribute("balance")! + 1);
                payer.Element("history")!.Add(new XElement("entry", new XAttribute("to", $"a{to}"), new XAttribute("amount", 1)));
            }

            using (var stream = new FileStream(file + ".new", FileMode.Create, FileAccess.Write, FileShare.None, 1 << 16))
            {
                bank.Save(stream, SaveOptions.DisableFormatting);
                stream.Flush(flushToDisk: true);
            }

            File.Move(file + ".new", file, overwrite: true);
        }

        return (done / clock.Elapsed.TotalSeconds, heap);
    }
}
