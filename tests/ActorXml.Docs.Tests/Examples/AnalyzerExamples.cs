using System.Xml.Linq;
using Akka.Actor;

namespace ActorXml.Docs.Tests.Examples;

public sealed class AnalyzerExamples : InExampleFolder
{
    [Fact]
    public async Task An_expression_that_does_not_parse_fails_at_the_bracket()
    {
        await using var store = await OpenBankAsync();

        var failure = await Assert.ThrowsAsync<QueryException>(() => store.RunAsync(async tx =>
        {
            var bank = await tx.OpenAsync("bank");
#pragma warning disable AXML001
            #region docs/analyzers.md
            await bank.SelectAsync("//account[@id=]");        // warns at the ]
            #endregion
#pragma warning restore AXML001
        }));

        Assert.Equal("//account[@id=]".Length, failure.Column);
    }

    [Fact]
    public async Task Only_a_spliced_value_changes_the_meaning()
    {
        await using var store = await OpenBankAsync();
        await using var tx = await store.BeginAsync();
        var bank = await tx.OpenAsync("bank");
        string id = "' or '1'='1";
#pragma warning disable AXML002

        #region docs/analyzers.md
        await bank.SelectAsync("//account[@id='" + id + "']");   // warns
        var text = $"//account[@id='{id}']";                     // a string, so using it warns
        XmlExpression bound = $"//account[@id={id}]";            // safe
        #endregion

        Assert.Equal(2, (await bank.SelectAsync(text)).Count);
#pragma warning restore AXML002
        Assert.Empty(await bank.SelectAsync(bound));
        await tx.CommitAsync();
    }

    [Fact]
    public async Task A_disposed_transaction_keeps_its_commit()
    {
        await using var store = await OpenBankAsync();
        await store.ImportFileAsync("draft", "bank.xml");

        #region docs/analyzers.md
        await using var tx = await store.BeginAsync();
        await tx.DropAsync("draft");
        await tx.CommitAsync();
        #endregion

        Assert.Equal(["bank"], await store.ListAsync());
    }

    [Fact]
    public async Task A_copy_outlives_its_closure()
    {
        await using var store = await OpenBankAsync();

        #region docs/analyzers.md
        XElement copy = await store.RunAsync(async tx => await (await tx.OpenAsync("bank")).ToXElementAsync());
        #endregion

        Assert.Equal(2, copy.Elements("account").Count());
    }

    [Fact]
    public async Task A_message_follows_the_commit()
    {
        await using var store = await OpenBankAsync();
        using var system = ActorSystem.Create("audit", "akka.loglevel = OFF");
        using var inbox = Inbox.Create(system);
        var auditor = inbox.Receiver;

        #region docs/analyzers.md
        string balance = await store.RunAsync(async tx => await (await tx.OpenAsync("bank")).EvaluateAsync("sum(//@balance)"));
        auditor.Tell(balance);                                   // once, after the commit
        #endregion

        Assert.Equal("800", await inbox.ReceiveAsync(TimeSpan.FromMinutes(1)));
    }
}
