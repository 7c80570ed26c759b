using System.Globalization;
using System.Xml.XPath;
using static ActorXml.Benchmarks.Timing;

namespace ActorXml.Benchmarks;

/// <summary>XPaths that no index of values can answer, on a snapshot of the bank and on an XPathDocument.</summary>
internal static class Scans
{
    /// <summary>Reads every element's text and every attribute.</summary>
    public const string Full = "count(//*[. = 'cedar']) + sum(//@balance)";

    private static readonly string[] Others =
    [
        "count(//node())",
        "count(//text()[contains(., 'fjord')])",
        "count(//account[contains(note, 'fjord')])",
        "count(//account[@balance > 999 and city = 'cedar'])",
        "sum(/bank/branch/account/@balance)",
    ];

    public static async Task RunAsync(string[] arguments)
    {
        await using var bank = await BankStore.CreateAsync(arguments.Number(0, BankStore.StandardAccounts));
        Header();
        await CompareAsync(bank, [Full, .. Others]);
    }

    public static async Task CompareAsync(BankStore bank, string[] xpaths)
    {
        using var snapshot = await bank.Store.ReadAsync("bank");
        var navigator = new XPathDocument(System.Xml.XmlReader.Create(bank.DocumentFile)).CreateNavigator();
        Task Ours(string xpath) => Task.FromResult(snapshot.Evaluate(xpath));
        Task Theirs(string xpath) => Task.FromResult(navigator.Evaluate(xpath));
        if (Array.Find(xpaths, xpath => snapshot.Evaluate(xpath) != Convert.ToString(navigator.Evaluate(xpath), CultureInfo.InvariantCulture)) is { } disputed)
            throw new InvalidOperationException($"The two disagree on {disputed}.");
        await MedianMillisecondsAsync(20, () => Task.WhenAll(xpaths.SelectMany(xpath => (Task[])[Ours(xpath), Theirs(xpath)])));
        foreach (string xpath in xpaths)
            Row($"`{xpath}`, ms, against XPathDocument", await MedianMillisecondsAsync(9, () => Ours(xpath)), await MedianMillisecondsAsync(9, () => Theirs(xpath)), "at most 1");
    }
}
