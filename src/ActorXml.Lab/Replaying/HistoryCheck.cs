using System.Text.RegularExpressions;
using System.Xml.Linq;
using ActorXml.Core.Documents;
using ActorXml.Lab.Checking;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Replaying;

/// <summary>Holds the change feed to a run: it lists just the commits, each earlier version is what a snapshot saw then, and the patches lead from one to the next.</summary>
internal sealed partial class HistoryCheck
{
    private readonly XmlStore _store;
    private readonly Scenario _scenario;
    private readonly Replayer _replayer;
    private readonly long _installed;
    private readonly Dictionary<(string Name, long Version), DocumentImage> _seen = [];

    public HistoryCheck(XmlStore store, Scenario scenario, Replayer replayer)
    {
        _store = store;
        _scenario = scenario;
        _replayer = replayer;
        _installed = store.Engine.Published.Durable.State.Number;
        NoteVersions();
    }

    /// <summary>Remembers each document as a snapshot would see it now.</summary>
    public void NoteVersions()
    {
        foreach (var (name, document) in _store.Engine.Published.Durable.State.Documents)
        {
            if (!_seen.ContainsKey((name, document.Version)))
                _seen[(name, document.Version)] = DocumentImage.Of(name, document.Content, _scenario);
        }
    }

    public async Task<List<string>> FindFaultsAsync(IReadOnlyList<CommittedTransaction> committed, CancellationToken cancellationToken)
    {
        NoteVersions();
        var faults = new List<string>();
        foreach (string name in await _store.ListAsync(cancellationToken))
        {
            var changes = await _store.ReadHistoryAsync(name, cancellationToken: cancellationToken).ToListAsync(cancellationToken);
            if ((MissInList(name, changes, committed) ?? await MissInVersionsAsync(name, changes, cancellationToken)) is { } miss)
                faults.Add($"In the history of '{name}', {miss}.");
        }

        return faults;
    }

    /// <summary>One that drops a document and imports it again has replaced it.</summary>
    private static bool Drops(CommittedTransaction transaction, string name) =>
        transaction.Results.LastOrDefault(result => result is { Step.Verb.Name: "import" or "drop", Result: Cursor.Ok } && result.Step.Arguments[0] == name).Step?.Verb.Name == "drop";

    /// <summary>A patch is an XDocument, which cannot say which of two prefixes for one namespace a name has.</summary>
    private static bool AreSameNodes(string patched, string version)
    {
        if (patched == version)
            return true;
        var bindings = Declaration().Matches(version).Select(match => (Prefix: match.Groups["prefix"].Value, Uri: match.Groups["uri"].Value)).Distinct();
        return bindings.CountBy(binding => binding.Uri).Any(prefixes => prefixes.Value > 1) && patched[0] == '<' && WithoutPrefixes(patched) == WithoutPrefixes(version);
    }

    private static string WithoutPrefixes(string nodes) => Notation.Print(XElement.Parse($"<_>{nodes}</_>", LoadOptions.PreserveWhitespace));

    [GeneratedRegex(@" xmlns(?<prefix>:[^=]+)?=""(?<uri>[^""]+)""")]
    private static partial Regex Declaration();

    /// <summary>A history starts afresh after a drop. A drop gives no version, so the store is asked when it was.</summary>
    private string? MissInList(string name, List<XmlChange> changes, IReadOnlyList<CommittedTransaction> committed)
    {
        var drops = _store.Engine.Storage.Histories.DeparturesAfter(_installed).Where(departure => departure.Name == name);
        long dropped = committed.Any(transaction => Drops(transaction, name)) ? drops.LastOrDefault()?.Version ?? 0 : 0;
        List<(long Version, string? Author)> expected = _scenario.Documents.Any(document => document.Name == name) ? [(_installed, null)] : [];
        expected.AddRange(committed.Where(writer => writer.Versions.ContainsKey(name)).Select(writer => (Version: writer.Versions[name], (string?)writer.Author)).OrderBy(commit => commit.Version));
        expected.RemoveAll(commit => commit.Version <= dropped);

        var listed = changes.ConvertAll(change => (change.Version, change.Author));
        return listed.SequenceEqual(expected) ? null : $"the changes are {string.Join(' ', listed)}, but the commits were {string.Join(' ', expected)}";
    }

    private async Task<string?> MissInVersionsAsync(string name, List<XmlChange> changes, CancellationToken cancellationToken)
    {
        var versions = new List<DocumentVersion>();
        foreach (var change in changes)
        {
            using var snapshot = await _store.ReadAsync(name, change.Version, cancellationToken);
            versions.Add(snapshot.Backend.Content);
            if (_seen.TryGetValue((name, change.Version), out var then) && DocumentImage.Of(snapshot, _scenario) is var now && now != then)
                return $"the version by {change.Author ?? "the import"} is {now.Bytes} ({now.Nodes}), but it was {then.Bytes} ({then.Nodes})";
        }

        if (changes.Count == 1)
            return null;
        var patched = await _replayer.PatchAsync(_scenario, DocumentImage.CanonicalOf(versions[0]), [.. changes.Skip(1).Select(change => change.Patch)], cancellationToken);
        return changes.Skip(1).Zip(patched, versions.Skip(1).Select(DocumentImage.NodesOf)).Where(step => !AreSameNodes(step.Second, step.Third))
            .Select(step => $"the patch by {step.First.Author}, {step.First.Patch.ToString(SaveOptions.DisableFormatting)}, gives {step.Second}, but that version is {step.Third}").FirstOrDefault();
    }
}
