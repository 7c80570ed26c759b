using System.Globalization;
using System.Text;
using System.Xml.Linq;

namespace ActorXml.Samples;

/// <summary>A bank in one document, and a transfer between two of its accounts.</summary>
internal static class BankWorkload
{
    public const int OpeningBalance = 1000;

    private const int AccountsPerBranch = 100;

    private static readonly string[] Words = "amber birch cedar delta ember fjord grove heath inlet juniper knoll larch".Split(' ');

    public static void WriteDocument(string path, int accounts)
    {
        var random = new Random(1);
        string Word() => Words[random.Next(Words.Length)];
        using var file = new StreamWriter(path, append: false, new UTF8Encoding(false));
        file.Write("<bank>");
        foreach (int[] branch in Enumerable.Range(0, accounts).Chunk(AccountsPerBranch))
        {
            file.Write($"""<branch id="b{branch[0] / AccountsPerBranch}">""");
            foreach (int number in branch)
            {
                file.Write($"""<account id="a{number}" balance="{OpeningBalance}" currency="EUR">""");
                file.Write($"<owner>{Word()} {Word()}</owner><city>{Word()}</city><note>{Word()} {Word()} {Word()}</note><history/></account>");
            }

            file.Write("</branch>");
        }

        file.Write("</bank>\n");
    }

    /// <summary>Moves 1 between two random accounts, and notes it in the payer's history.</summary>
    public static Task TransferAsync(XmlStore store, int accounts)
    {
        int from = Random.Shared.Next(accounts), to = (from + 1 + Random.Shared.Next(accounts - 1)) % accounts;
        string payerId = $"a{from}", payeeId = $"a{to}";
        return store.RunAsync(async tx =>
        {
            var bank = await tx.OpenAsync("bank");
            var payer = await bank.SelectSingleAsync($"//account[@id={payerId}]");
            var payee = await bank.SelectSingleAsync($"//account[@id={payeeId}]");
            int payerBalance = int.Parse((await payer.GetAttributeAsync("balance"))!, CultureInfo.InvariantCulture);
            int payeeBalance = int.Parse((await payee.GetAttributeAsync("balance"))!, CultureInfo.InvariantCulture);
            await payer.SetAttributeAsync("balance", (payerBalance - 1).ToString(CultureInfo.InvariantCulture));
            await payee.SetAttributeAsync("balance", (payeeBalance + 1).ToString(CultureInfo.InvariantCulture));
            var history = await payer.SelectSingleAsync("history");
            await history.AppendAsync(new XElement("entry", new XAttribute("to", payeeId), new XAttribute("amount", 1)));
        });
    }

    public static async Task<(long Money, long Entries)> AuditAsync(XmlStore store)
    {
        using var snapshot = await store.ReadAsync("bank");
        return (long.Parse(snapshot.Evaluate("sum(//account/@balance)"), CultureInfo.InvariantCulture), long.Parse(snapshot.Evaluate("count(//entry)"), CultureInfo.InvariantCulture));
    }
}
