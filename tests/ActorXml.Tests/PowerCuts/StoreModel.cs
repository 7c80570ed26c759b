using System.Collections.Immutable;
using System.Text;

namespace ActorXml.Tests.PowerCuts;

/// <summary>One version of a document, with one character for each byte, and a text that the patch to it must contain.</summary>
internal sealed record ModelVersion(long Number, string? Author, string Bytes, string InPatch);

/// <summary>A cooperative step that can still be undone, and the text that it added.</summary>
internal sealed record OpenStep(StepId Id, string Added);

/// <summary>What a store must hold after one commit. It is plain text, edited without any code of the store's.</summary>
internal sealed record StoreModel(
    long Commit,
    ImmutableDictionary<string, ImmutableList<ModelVersion>> Documents,
    ImmutableDictionary<(string Document, string Author), ImmutableList<OpenStep>> Work)
{
    /// <summary>So few that the history is trimmed again and again.</summary>
    public const int KeptVersions = 4;

    public static StoreModel Empty { get; } = new(0, [], []);

    /// <summary>What a store does hold, with the work of these authors.</summary>
    public static async Task<StoreModel> ReadAsync(XmlStore store, IEnumerable<(string Document, string Author)> authors)
    {
        var found = Empty with { Commit = store.Engine.Published.Durable.State.Number };
        foreach (string name in await store.ListAsync())
        {
            var versions = ImmutableList<ModelVersion>.Empty;
            await foreach (var change in store.ReadHistoryAsync(name))
            {
                using var snapshot = await store.ReadAsync(name, change.Version);
                versions = versions.Add(new(change.Version, change.Author, BytesOf(snapshot), $"{change.Patch}"));
            }

            using var newest = await store.ReadAsync(name);
            Assert.Equal((versions[^1].Number, versions[^1].Bytes), (newest.Version, BytesOf(newest)));
            found = found with { Documents = found.Documents.Add(name, versions) };
        }

        foreach (var (document, author) in authors)
        {
            await using var work = await store.CooperateAsync(document, author);
            found = found.WithSteps(document, author, [.. (await work.GetStatusAsync()).Steps.Select(step => new OpenStep(step, ""))]);
        }

        return found;
    }

    public StoreModel Import(string name, string? author, string bytes) => this with { Documents = Documents.SetItem(name, Documents.GetValueOrDefault(name, []).Add(new(Commit, author, bytes, ""))) };

    public StoreModel Rename(string name, string newName, string author) => (this with { Documents = Documents.Remove(name).Add(newName, Documents[name]) }).Edit(newName, author, bytes => bytes);

    public StoreModel Drop(string name) => this with { Documents = Documents.Remove(name) };

    public StoreModel Edit(string name, string author, Func<string, string> edit, string inPatch = "")
    {
        var versions = Documents[name];
        return this with { Documents = Documents.SetItem(name, versions.Add(new(Commit, author, edit(versions[^1].Bytes), inPatch))) };
    }

    public ImmutableList<OpenStep> StepsOf(string document, string author) => Work.GetValueOrDefault((document, author), []);

    public StoreModel WithSteps(string document, string author, ImmutableList<OpenStep> steps) => this with { Work = Work.SetItem((document, author), steps) };

    /// <summary>Fails unless the store holds just this, and its own check finds nothing.</summary>
    public async Task ExpectInAsync(XmlStore store)
    {
        var found = await ReadAsync(store, Work.Keys);
        Assert.Equal(Commit, found.Commit);
        Assert.Equal(Documents.Keys.Order(), found.Documents.Keys.Order());
        foreach (var (name, versions) in Documents)
        {
            var kept = versions.TakeLast(KeptVersions).ToList();
            Assert.Equal(kept.Select(version => version.Number), found.Documents[name].Select(version => version.Number));
            foreach (var (expected, actual) in kept.Zip(found.Documents[name]))
            {
                Assert.Equal(expected.Bytes, actual.Bytes);
                Assert.Equal(expected.Author, actual.Author);
                Assert.Contains(expected.InPatch, actual.InPatch);
            }
        }

        foreach (var (author, steps) in Work)
            Assert.Equal(steps.Select(step => step.Id), found.Work[author].Select(step => step.Id));
        Assert.Empty(await store.CheckAsync());
    }

    private static string BytesOf(XmlSnapshot snapshot)
    {
        var bytes = new MemoryStream();
        snapshot.Export(bytes);
        return Encoding.Latin1.GetString(bytes.ToArray());
    }
}
