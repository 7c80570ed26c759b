using System.Globalization;
using System.Text;
using System.Xml.Linq;

namespace ActorXml.Samples;

internal sealed record Transfer(string Id, int FromBranch, int FromAccount, int ToBranch, int ToAccount);

/// <summary>A bank with one document for each branch, so that most transfers span partitions.</summary>
internal static class Bank
{
    public const int Branches = 12, Accounts = 50, OpeningBalance = 1000;

    public static Transfer RandomTransfer(string id) => new(id, Random.Shared.Next(Branches), Random.Shared.Next(Accounts), Random.Shared.Next(Branches), Random.Shared.Next(Accounts));

    public static async Task OpenAsync(XmlStore store)
    {
        string accounts = string.Concat(Enumerable.Range(0, Accounts).Select(number => $"""<account id="a{number}" balance="{OpeningBalance}"/>"""));
        for (int branch = 0; branch < Branches; branch++)
            await store.ImportAsync(NameOf(branch), new MemoryStream(Encoding.UTF8.GetBytes($"<branch>{accounts}</branch>")), new() { Replace = true });
    }

    public static Task RunAsync(XmlStore store, Transfer transfer) => store.RunAsync(async tx =>
    {
        await BookAsync(tx, transfer.FromBranch, $"a{transfer.FromAccount}", -1, transfer.Id);
        await BookAsync(tx, transfer.ToBranch, $"a{transfer.ToAccount}", 1, transfer.Id);
    });

    /// <summary>All the money, and the transfer behind each booking, as of one moment.</summary>
    public static Task<(long Money, List<string> Bookings)> AuditAsync(XmlStore store) => store.RunAsync(async tx =>
    {
        (long Money, List<string> Bookings) books = (0, []);
        for (int branch = 0; branch < Branches; branch++)
        {
            var accounts = (await (await tx.OpenAsync(NameOf(branch))).ToXElementAsync()).Elements().ToList();
            books.Money += accounts.Sum(account => (long)account.Attribute("balance")!);
            books.Bookings.AddRange(accounts.Elements().Select(booking => booking.Value));
        }

        return books;
    });

    private static string NameOf(int branch) => $"branch-{branch}";

    private static async Task BookAsync(XmlTransaction tx, int branch, string id, int amount, string transfer)
    {
        var account = await (await tx.OpenAsync(NameOf(branch))).SelectSingleAsync($"//account[@id={id}]");
        int balance = int.Parse((await account.GetAttributeAsync("balance"))!, CultureInfo.InvariantCulture);
        await account.SetAttributeAsync("balance", (balance + amount).ToString(CultureInfo.InvariantCulture));
        await account.AppendAsync(new XElement("booking", transfer));
    }
}
