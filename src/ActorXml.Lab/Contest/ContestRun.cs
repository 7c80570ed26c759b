namespace ActorXml.Lab.Contest;

/// <summary>One run of the contest: a fresh store with the library in it, the clients for a fixed time, and the audit.</summary>
internal static class ContestRun
{
    /// <summary>How long the last transactions, which no longer pause, may take before they count as hung.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    public static async Task<(Score Score, List<string> Faults)> RunAsync(Library library, ContestRules rules, XmlStoreOptions options, CancellationToken cancellationToken)
    {
        await using var lab = await ScenarioLab.OpenAsync(options, cancellationToken);
        await lab.Store.ImportAsync(Library.DocumentName, new MemoryStream(library.Xml), null, cancellationToken);

        // The garbage of the run before is not this one's to collect.
        GC.Collect();
        var (tally, ledger) = (new Tally(rules.Clients), new Ledger(library));
        using var abandon = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        var clients = Task.WhenAll(Enumerable.Range(0, rules.Clients).Select(number => Task.Run(() => new Client(number, library, rules, tally, ledger).RunAsync(lab.Store, abandon.Token), default)));
        try
        {
            await Task.Delay(TimeSpan.FromSeconds(rules.WarmUpSeconds), cancellationToken);
            tally.Start();
            await Task.Delay(TimeSpan.FromSeconds(rules.Seconds), cancellationToken);
            tally.Stop();
            await clients.WaitAsync(Patience + TimeSpan.FromMilliseconds(rules.ThinkMilliseconds), cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancellationToken.ThrowIfCancellationRequested();
            if (!clients.IsCompleted)
                ledger.Report($"these transactions did not end: {string.Join("; ", await lab.Store.ListTransactionsAsync(cancellationToken))}");
        }
        finally
        {
            await abandon.CancelAsync();
            await clients.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        using var snapshot = await lab.Store.ReadAsync(Library.DocumentName, cancellationToken);
        return (tally.Score(), ledger.Audit(snapshot));
    }
}
