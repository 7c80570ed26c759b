using System.Globalization;
using ActorXml.Core.Protocols;
using ActorXml.Samples;

namespace ActorXml.Benchmarks;

/// <summary>
/// What optimistic transactions lose to aborts when conflicts are found at commit, at each operation, or from declarations.
/// A transaction pays from one account to three others, and yields between accounts as one that talks to a client would.
/// </summary>
internal static class EarlyDetection
{
    private const int AccountsEach = 4, OperationsPerAccount = 3;

    public static async Task RunAsync(string[] arguments)
    {
        var (clients, seconds) = (arguments.Number(0, 16), arguments.Number(1, 4));
        Console.WriteLine("Accounts  Detection       Aborted  Wasted operations a commit  Commits");
        foreach (int accounts in arguments.Length > 2 ? [arguments.Number(2, 0)] : new[] { 100, 1000 })
        {
            await MeasureAsync("at commit", clients, seconds, accounts, eager: false, declares: false);
            await MeasureAsync("each operation", clients, seconds, accounts, eager: true, declares: false);
            await MeasureAsync("declared", clients, seconds, accounts, eager: true, declares: true);
        }
    }

    private static async Task MeasureAsync(string detection, int clients, int seconds, int accounts, bool eager, bool declares)
    {
        await using var bank = await BankStore.CreateAsync(accounts, new() { Protocol = Protocol.Optimistic, CustomProtocol = new OptimisticControl { ValidatesEachOperation = eager } });
        string[] ids = [.. System.Xml.Linq.XElement.Load(bank.DocumentFile).Descendants("account").Select(account => account.Attribute("id")!.Value)];
        long attempts = 0, operations = 0;
        var rate = await ClosedLoop.RunAsync(clients, seconds, _ =>
        {
            string[] chosen = Random.Shared.GetItems(ids, AccountsEach);
            var options = new TransactionOptions { Declared = declares ? [.. chosen.Select(id => DeclaredOperation.Replace("bank", $"//account[@id={id}]/@balance"))] : null };
            return bank.Store.RunAsync(transaction => PayAsync(transaction, chosen), options);
        });

        if ((await BankWorkload.AuditAsync(bank.Store)).Item1 != (long)accounts * BankWorkload.OpeningBalance)
            throw new InvalidOperationException("The books do not balance.");
        double wasted = (double)operations / rate.Total - AccountsEach * OperationsPerAccount;
        Console.WriteLine($"{accounts,8}  {detection,-14}  {1 - (double)rate.Total / attempts,7:P1}  {wasted,26:F2}  {rate}");

        async Task PayAsync(XmlTransaction transaction, string[] chosen)
        {
            Interlocked.Increment(ref attempts);
            var document = await transaction.OpenAsync("bank");
            for (int i = 0; i < chosen.Length; i++)
            {
                Interlocked.Increment(ref operations);
                var account = await document.SelectSingleAsync($"//account[@id={chosen[i]}]");
                Interlocked.Increment(ref operations);
                long balance = long.Parse((await account.GetAttributeAsync("balance"))!, CultureInfo.InvariantCulture);
                Interlocked.Increment(ref operations);
                await account.SetAttributeAsync("balance", $"{balance + (i == 0 ? 1 - AccountsEach : 1)}");
                await Task.Yield();
            }
        }
    }
}
