// Invariant: a transaction runs here alone, and on documents that have just been imported.
// Reason: it then needs no protocol, and meets no label, index entry or default that an earlier edit has left behind. So
// whatever the engine makes of a DTD or a schema, this is what the same steps must give in a serial run.

using System.Text;
using System.Xml.Linq;
using ActorXml.Lab.Running;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Replaying;

/// <summary>The results of a transaction's steps and then of its commit, and the documents after it.</summary>
internal sealed record Played(IReadOnlyList<string> Results, StoreImage After);

/// <summary>A second store with the default options, which is opened when it is first needed.</summary>
internal sealed class Replayer(string folder, XmlLimits limits) : IAsyncDisposable
{
    private const string Scratch = "patched";

    // What each document was imported from, and the version that it had then.
    private readonly Dictionary<string, (DocumentImage Source, long Version)> _imported = [];
    private XmlStore? _store;

    public Task<Played> PlayAsync(Scenario scenario, StoreImage before, IReadOnlyList<ScriptStep> steps, CancellationToken cancellationToken)
    {
        string script = string.Join('\n', [scenario.Documents[0].Name, .. scenario.Namespaces.Select(binding => $"{binding}"), .. steps.Select(step => step.Text)]);
        return scenario.Replays.AskAsync((limits, before, script), async () =>
        {
            var store = await InstallAsync(before, cancellationToken);
            await using var transaction = await store.BeginAsync(null, cancellationToken);
            using var calls = new StoreTransaction(store, transaction, new(scenario.Namespaces, null, cancellationToken));
            var cursor = new Cursor(calls, scenario);
            var results = new List<string>();
            foreach (var step in steps.Append(new(0, "", "commit", Verbs.All["commit"], [])))
                results.Add(step.Verb.Name == "checkpoint" ? Cursor.Ok : (await cursor.RunAsync(step)).Text);
            return new Played(results, transaction.Link.Protocol.Stamp.Number == long.MaxValue ? before : StoreImage.Of(store, scenario));
        });
    }

    /// <summary>Says how the documents differ after an export and an import. Null if they come back as they were.</summary>
    public Task<string?> ReimportAsync(Scenario scenario, StoreImage image, CancellationToken cancellationToken) => scenario.Replays.AskAsync((limits, image), async () =>
    {
        try
        {
            var back = StoreImage.Of(await InstallAsync(image, cancellationToken), scenario);
            return image.Documents.Zip(back.Documents).Where(pair => pair.First != pair.Second)
                .Select(pair => $"'{pair.First.Name}' is {pair.First.Nodes} and {pair.First.Defaults} defaults, but its export {pair.First.Bytes} comes back as {pair.Second.Nodes} and {pair.Second.Defaults} defaults.")
                .FirstOrDefault();
        }
        catch (ActorXmlException refusal)
        {
            return $"The export of {string.Join("; ", image.Documents.Select(document => document.Bytes))} cannot be imported: {refusal.Message}";
        }
    });

    /// <summary>Gives a document's nodes after each of some patches. One that is refused gives the reason, and is the last.</summary>
    public Task<List<string>> PatchAsync(Scenario scenario, string xml, IReadOnlyList<XDocument> patches, CancellationToken cancellationToken) =>
        scenario.Replays.AskAsync((limits, xml, string.Concat(patches.Select(patch => patch.ToString(SaveOptions.DisableFormatting)))), async () =>
        {
            await using var transaction = await (await OpenAsync(cancellationToken)).BeginAsync(null, cancellationToken);
            await transaction.ImportAsync(Scratch, new MemoryStream(Encoding.UTF8.GetBytes(xml)), new() { Replace = true }, cancellationToken);
            var document = await transaction.OpenAsync(Scratch, cancellationToken);
            var versions = new List<string>();
            try
            {
                foreach (var patch in patches)
                {
                    await document.PatchAsync(patch, cancellationToken);
                    versions.Add(DocumentImage.NodesOf(await transaction.Session.ContentAsync(Scratch, cancellationToken)));
                }
            }
            catch (ActorXmlException refusal)
            {
                versions.Add($"the refusal '{refusal.Message}'");
            }

            return versions;
        });

    public ValueTask DisposeAsync() => _store?.DisposeAsync() ?? default;

    private async Task<XmlStore> OpenAsync(CancellationToken cancellationToken) =>
        _store ??= await XmlStore.OpenAsync(folder, new() { Limits = limits, IdleTimeout = Timeout.InfiniteTimeSpan, CheckpointBytes = 1 << 28 }, cancellationToken);

    /// <summary>Imports those of the documents that the store does not hold untouched, and drops all others.</summary>
    private async Task<XmlStore> InstallAsync(StoreImage image, CancellationToken cancellationToken)
    {
        var store = await OpenAsync(cancellationToken);
        var held = store.Engine.Published.Durable.State.Documents;
        var missing = image.Documents.Where(document => _imported.GetValueOrDefault(document.Name) != (document, held.GetValueOrDefault(document.Name)?.Version)).ToList();
        var untouched = image.Documents.Except(missing).Select(document => document.Name);
        await LabDocuments.DropAsync(store, [.. held.Keys.Except(untouched)], cancellationToken);
        if (missing.Count == 0)
            return store;

        await using var transaction = await store.BeginAsync(null, cancellationToken);
        foreach (var document in missing)
            await transaction.ImportAsync(document.Name, document.Open(), LabDocuments.Binding(document.Schema, document.IsValidated), cancellationToken);
        await transaction.CommitAsync(cancellationToken);
        foreach (var document in missing)
            _imported[document.Name] = (document, transaction.GetCommittedVersion(document.Name)!.Value);
        return store;
    }
}
