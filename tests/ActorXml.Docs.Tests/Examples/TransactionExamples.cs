using System.Xml.Linq;
using System.Xml.XPath;

namespace ActorXml.Docs.Tests.Examples;

public sealed class TransactionExamples : InExampleFolder
{
    [Fact]
    public async Task The_readme_withdraws_one()
    {
        #region README.md
        await using var store = await XmlStore.OpenAsync("data");
        await store.ImportFileAsync("bank", "bank.xml");

        string id = "a1";
        await store.RunAsync(async tx =>                       // commits on return, runs again after an abort
        {
            var bank = await tx.OpenAsync("bank");
            var account = await bank.SelectSingleAsync($"//account[@id={id}]");   // id is bound as a value, never spliced in
            var balance = int.Parse((await account.GetAttributeAsync("balance"))!);
            await account.SetAttributeAsync("balance", $"{balance - 1}");
            await (await account.SelectSingleAsync("history")).AppendAsync(new XElement("entry"));
        });
        #endregion

        Assert.Equal("99 1", await EvaluateAsync(store, "concat(id('a1')/@balance, ' ', count(//entry))"));
    }

    [Fact]
    public async Task A_closure_and_an_explicit_transaction_both_commit()
    {
        #region docs/transactions.md
        await using var store = await XmlStore.OpenAsync("data");
        await store.ImportFileAsync("bank", "bank.xml");

        string id = "a1";
        int balance = await store.RunAsync(async tx =>
        {
            var bank = await tx.OpenAsync("bank");
            var account = await bank.SelectSingleAsync($"//account[@id={id}]");
            await (await account.SelectSingleAsync("history")).AppendAsync(new XElement("entry"));
            return int.Parse((await account.GetAttributeAsync("balance"))!);
        });

        // With BeginAsync, committing, disposing and running again are the caller's.
        await using (var tx = await store.BeginAsync())
        {
            await (await tx.OpenAsync("bank")).UpdateAsync($"replace value of node //account[@id={id}]/@balance with {balance + 1}");
            await tx.CommitAsync();
        }
        #endregion

        Assert.Equal("101 1", await EvaluateAsync(store, "concat(id('a1')/@balance, ' ', count(//entry))"));
    }

    [Fact]
    public async Task A_snapshot_reads_the_document()
    {
        #region docs/transactions.md
        await using var store = await XmlStore.OpenAsync("data");
        await store.ImportFileAsync("bank", "bank.xml");

        using var snapshot = await store.ReadAsync("bank");
        XDocument copy = XDocument.Load(snapshot.CreateReader());
        XPathNavigator navigator = snapshot.CreateNavigator();
        Console.WriteLine(snapshot.Evaluate("sum(//account/@balance)"));
        #endregion

        Assert.Equal(("800\n", 2, 2), (Printed, copy.Root!.Elements().Count(), navigator.Select("//account").Count));
    }

    [Fact]
    public async Task An_expression_takes_variables_and_prefixes()
    {
        await using var store = await OpenBankAsync();

        #region docs/queries.md
        XmlExpression rich = XmlExpression.Of("count(//account[@balance > $least][not(x:frozen)])")
            .WithVariable("least", 500)
            .WithNamespace("x", "urn:audit");
        using var bank = await store.ReadAsync("bank");
        Console.WriteLine(bank.Evaluate(rich));
        #endregion

        Assert.Equal("1\n", Printed);
    }

    [Fact]
    public async Task A_result_is_streamed()
    {
        await using var store = await OpenBankAsync();
        var output = new MemoryStream();

        #region docs/queries.md
        using var bank = await store.ReadAsync("bank");
        bank.QueryEach("//account/@id", id => Console.WriteLine(id));
        await bank.WriteQueryAsync("//account[@balance > 0]", output);
        #endregion

        Assert.Equal($"{bank.Query("//account/@id")}\n", Printed);
        Assert.Equal($"{bank.Query("//account")}\n", System.Text.Encoding.UTF8.GetString(output.ToArray()));
    }

    [Fact]
    public async Task A_watcher_sees_the_change_and_the_earlier_version_stays()
    {
        #region docs/history.md
        await using var store = await XmlStore.OpenAsync("data");
        await store.ImportFileAsync("bank", "bank.xml");
        using var before = await store.ReadAsync("bank");
        await store.RunAsync(async tx => await (await tx.OpenAsync("bank")).UpdateAsync("delete node //account[1]"), new() { Author = "teller" });

        await foreach (var change in store.WatchAsync("bank", before.Version))
        {
            Console.WriteLine($"{change.Version} by {change.Author}: {change.Patch}");
            break;
        }

        using var earlier = await store.ReadAsync("bank", before.Version);
        #endregion

        Assert.Matches("^2 by teller: <diff>\\s*<remove", Printed);
        Assert.Equal("2", earlier.Evaluate("count(//account)"));
        Assert.Equal("1", await EvaluateAsync(store, "count(//account)"));
    }

    [Fact]
    public async Task Two_files_from_one_version_are_merged()
    {
        await using var store = await OpenBankAsync();

        #region docs/saving.md
        using var fetched = await store.ReadAsync("bank");
        await store.SaveFileAsync("bank", "mine.xml", fetched.Version, new() { Author = "ann" });
        await store.SaveFileAsync("bank", "yours.xml", fetched.Version, new() { Author = "bob" });

        var difference = await store.DiffAsync("bank", fetched.Version);
        foreach (var edit in difference.Edits)
            Console.WriteLine(edit);   // update /bank/account[@id='a1']/@balance: 100 -> 90
        #endregion

        Assert.Equal("update /bank/account[@id='a1']/@balance: 100 -> 90\nupdate /bank/account[@id='a7']/@balance: 700 -> 710\n", Printed);
    }

    [Fact]
    public async Task An_undone_step_leaves_nothing()
    {
        #region docs/cooperation.md
        await using var store = await XmlStore.OpenAsync("data");
        await store.ImportFileAsync("bank", "bank.xml", new ImportOptions { Cooperative = true });

        await using var work = await store.CooperateAsync("bank", "auditor");
        StepId step = await work.StepAsync(async bank =>
        {
            var account = await bank.SelectSingleAsync("id('a1')");
            await account.SetAttributeAsync("checked", "yes");
        });

        IReadOnlyList<StepId> wouldGo = await work.PreviewUndoAsync(step);
        await work.UndoAsync(step);
        await work.CommitAsync();
        #endregion

        Assert.Equal([step], wouldGo);
        Assert.Equal("0", await EvaluateAsync(store, "count(//@checked)"));
    }

    [Fact]
    public async Task A_schema_is_enforced()
    {
        await using var store = await XmlStore.OpenAsync("data");

        #region docs/validation.md
        await store.ImportFileAsync("bank", "bank.xml", new() { Schema = "bank.xsd", Validate = true });
        #endregion

        await Assert.ThrowsAsync<InvalidDocumentException>(() => store.RunAsync(async tx => await (await tx.OpenAsync("bank")).UpdateAsync("delete nodes //account")));
    }
}
