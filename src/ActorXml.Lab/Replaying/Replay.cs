using System.Text.RegularExpressions;
using ActorXml.Lab.Checking;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Replaying;

/// <summary>The oracle that needs no model: it runs a run's transactions on a second store, with an export and an import after each.</summary>
/// <param name="replayer">That store.</param>
/// <param name="scenario">The script.</param>
/// <param name="end">How the run ended.</param>
/// <param name="undos">The authors' undos, which cannot be run again, with the documents before and after each.</param>
/// <param name="faults">Receives each document that does not come back from its export as it was.</param>
/// <param name="cancellationToken">Stops it.</param>
internal sealed partial class Replay(
    Replayer replayer, Scenario scenario, StoreImage end, Dictionary<string, (StoreImage Before, StoreImage After)> undos, List<string> faults, CancellationToken cancellationToken)
{
    public async Task<ISerialState> StartAsync(StoreImage start)
    {
        if (end != start)
            await ReimportAsync(end);
        return new State(this, start);
    }

    /// <summary>An import puts the attributes that a DTD supplies last, wherever edits had left them. Their order means nothing.</summary>
    private static string WithSortedAttributes(string result) =>
        Attributes().Replace($" {result}", run => string.Concat(run.Groups["one"].Captures.Select(attribute => attribute.Value).Order(StringComparer.Ordinal)));

    [GeneratedRegex("""(?<one>\s([^\s<>=]+="[^"]*"|@\S+))+""")]
    private static partial Regex Attributes();

    private async Task<SerialStep> PlayAsync(StoreImage before, CommittedTransaction transaction)
    {
        if (undos.TryGetValue(transaction.Name, out var undo))
            return await GoOnAsync(before, undo.After, before.Nodes == undo.Before.Nodes ? null : $"the undo finds {before.Nodes}, but it found {undo.Before.Nodes}");

        var (results, after) = await replayer.PlayAsync(scenario, before, [.. transaction.Results.Select(result => result.Step)], cancellationToken);
        bool hasDtd = before.Documents.Any(document => document.Bytes.Contains("<!ATTLIST", StringComparison.Ordinal));
        string? miss = transaction.FirstMiss(results, (seen, serial) => seen == serial || (hasDtd && WithSortedAttributes(seen) == WithSortedAttributes(serial)));
        string outcome = transaction.IsRefused ? Cursor.Refused : Verbs.Committed;
        return await GoOnAsync(before, after, miss ?? (results[^1] == outcome ? null : $"'{transaction.Name}: commit' gives {results[^1]}, but it gave {outcome}"));
    }

    private async Task<SerialStep> GoOnAsync(StoreImage before, StoreImage after, string? miss)
    {
        if (miss is null && after != before && !await ReimportAsync(after))
            miss = "a document does not come back from its export";
        return new(new State(this, after), miss);
    }

    private async Task<bool> ReimportAsync(StoreImage image)
    {
        if (await replayer.ReimportAsync(scenario, image, cancellationToken) is not { } fault)
            return true;
        faults.Add(fault);
        return false;
    }

    private string? MissAtEnd(StoreImage image) => image.Nodes == end.Nodes ? null : $"the store ends with {image.Nodes}, but it has {end.Nodes}";

    private sealed class State(Replay replay, StoreImage image) : ISerialState
    {
        public Task<SerialStep> PlayAsync(CommittedTransaction transaction) => replay.PlayAsync(image, transaction);

        public string? MissAtEnd(RunRecord run) => replay.MissAtEnd(image);

        public override string ToString() => string.Join('\n', image.Documents);
    }
}
