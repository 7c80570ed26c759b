using ActorXml.Core;
using ActorXml.Core.Comparing;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.History;
using ActorXml.Pacing;

namespace ActorXml;

/// <summary>Runs comparisons of whole documents, off the threads that the actors run on.</summary>
internal static class Comparisons
{
    /// <summary>In a server it waits for its turn among the heavy work.</summary>
    public static async Task<T> RunAsync<T>(string name, Func<T> work, CancellationToken cancellationToken)
    {
        try
        {
            return await OwnThread.RunAsync(() =>
            {
                Computation.Current?.BeginInOrdinarySlot(cancellationToken);
                return work();
            }).ConfigureAwait(false);
        }
        catch (OutOfMemoryException)
        {
            throw new NotEnoughMemoryException($"The process has too little memory to compare '{name}', and nothing was changed.");
        }
    }

    public static async Task<XmlDifference> OfVersionsAsync(IStoreBackend store, string name, long from, long? to, CancellationToken cancellationToken)
    {
        using var earlier = await store.ReadAsync(name, from, cancellationToken).ConfigureAwait(false);
        using var later = await store.ReadAsync(name, to, cancellationToken).ConfigureAwait(false);
        var (old, fresh) = (await earlier.ContentAsync(cancellationToken).ConfigureAwait(false), await later.ContentAsync(cancellationToken).ConfigureAwait(false));
        var options = new ParseOptions(name, store.Limits) { Cancellation = cancellationToken };
        return await RunAsync(name, () => Between(old, names => SavedFile.InStyleOf(old, fresh, names, options), options), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Makes the edits that a save would, and describes them as the history does.</summary>
    public static XmlDifference Between(DocumentVersion old, Func<NameTable, PackedTree> fresh, ParseOptions options)
    {
        var names = new NameTable();
        var edits = new Difference(old, PackedTree.Of(old, names, options.Limits, options.Cancellation), fresh(names), options.Cancellation).Edits;

        // Without its schema, since the other version need not have had that.
        DocumentReader before = new(old), after = new(new EditApplier().Apply(old with { Schema = null }, edits));
        return XmlDifference.Between(before, after, new ChangeSites(before, after, edits), edits);
    }
}
