namespace ActorXml.Docs.Tests.Examples;

public sealed class ProtocolExamples : InExampleFolder
{
    [Fact]
    public async Task A_store_takes_a_protocol()
    {
        #region docs/protocols.md
        await using var store = await XmlStore.OpenAsync("data", new() { Protocol = Protocol.Xco });
        #endregion

        Assert.Equal(Protocol.Xco, ((Embedded.EmbeddedStore)store.Backend).Engine.Options.Protocol);
    }

    [Fact]
    public void A_payment_conflicts_with_an_audit()
    {
        string id = "a1";

        #region docs/conflicts.md
        var detector = ConflictDetector.Load("bank.dtd");          // no store is needed
        var pay = detector.Compile(OperationKind.Replace, $"//account[@id={id}]/@balance");
        var audit = detector.Compile(OperationKind.Read, "sum(//@balance)");
        ConflictVerdict verdict = detector.Compare(pay, audit);    // IsConflict, Reason, Explanation
        #endregion

        Assert.Equal((true, ConflictReason.Self), (verdict.IsConflict, verdict.Reason));
    }

    [Fact]
    public async Task A_declared_transfer_commits()
    {
        await using var store = await OpenBankAsync(new() { Protocol = Protocol.Optimistic });
        string from = "a1", to = "a7";

        #region docs/conflicts.md
        var options = new TransactionOptions
        {
            Declared =
            [
                DeclaredOperation.Replace("bank", $"//account[@id={from}]/@balance"),
                DeclaredOperation.Replace("bank", $"//account[@id={to}]/@balance"),
                DeclaredOperation.Insert("bank", $"//account[@id={from}]/history/entry"),
            ],
        };
        await store.RunAsync(TransferAsync, options);
        #endregion

        Assert.Equal("90 1", await EvaluateAsync(store, "concat(id('a1')/@balance, ' ', count(//entry))"));

        async Task TransferAsync(XmlTransaction tx) => await (await tx.OpenAsync("bank")).UpdateAsync($"""
            replace value of node //account[@id={from}]/@balance with 90,
            replace value of node //account[@id={to}]/@balance with 710,
            insert node <entry/> into //account[@id={from}]/history
            """);
    }
}
