using System.Security.Cryptography;
using ActorXml.Core.Documents;
using ActorXml.Embedded;
using ActorXml.History;
using ActorXml.Journal;

namespace ActorXml.Cluster;

/// <summary>Moves a store from a folder into a cluster.</summary>
public static class StoreCopier
{
    /// <summary>A move often meets a cluster that has just formed, whose partitions are still starting or finding their places.</summary>
    private static readonly OutagePolicy Outages = OutagePolicy.WaitFor(TimeSpan.FromMinutes(1));

    /// <summary>
    /// Copies every document of the embedded store in a folder, with its spelling, schema and import options, and gives their
    /// names. The folder keeps its data. History stays behind, and versions start anew. It is safe to run again after a
    /// failure: a document that has arrived already is skipped, and a different one of the same name is never overwritten.
    /// </summary>
    public static async Task<IReadOnlyList<string>> CopyFromAsync(this XmlStore store, string directory, CancellationToken cancellationToken = default)
    {
        if (store.Backend is not ClusterStore)
            throw new ActorXmlException($"{nameof(CopyFromAsync)} fills a cluster. To copy an embedded store into a folder, use {nameof(store.BackupAsync)}.");
        if (!StoreFolder.HoldsStore(directory))
            throw new ActorXmlException($"There is no store in '{directory}'.");
        var source = await Engine.OpenAsync(directory, new() { Limits = store.Backend.Limits, StartsOnFirstWrite = true }, cancellationToken).ConfigureAwait(false);
        await using (source.ConfigureAwait(false))
        {
            using var pinned = new PinnedState(source.Published);
            var documents = pinned.State.Documents.OrderBy(named => named.Key, StringComparer.Ordinal).ToList();
            foreach (var (name, document) in documents.Where(named => named.Value.LastWork != 0))
            {
                if (WorkLog.Replay(name, document, source.Storage.WorkOf(document.Id), store.Backend.Limits).Graph.OldestStep is not null)
                    throw new ActorXmlException($"Cooperative work is open on '{name}', and could not be undone after the move. Commit or abort it first. Nothing was copied.");
            }

            foreach (var (name, document) in documents)
                await Retry.RunAsync(_ => store.RunAsync(transaction => CopyAsync(transaction, name, document.Content, cancellationToken), null, cancellationToken), Outages, cancellationToken).ConfigureAwait(false);
            return documents.ConvertAll(named => named.Key);
        }
    }

    /// <summary>False if the document is there already.</summary>
    private static async Task<bool> CopyAsync(XmlTransaction transaction, string name, DocumentVersion content, CancellationToken cancellationToken)
    {
        if (await transaction.LockDocumentAsync(name, cancellationToken).ConfigureAwait(false) is null)
        {
            await ((ClusterTransaction)transaction.Backend).InstallAsync(name, new(content, Replaces: false), cancellationToken).ConfigureAwait(false);
            return true;
        }

        byte[] there = await HashAsync(output => transaction.ExportAsync(name, output, cancellationToken)).ConfigureAwait(false);
        byte[] here = await HashAsync(output => Exporter.WriteAsync(content, output, null, cancellationToken)).ConfigureAwait(false);
        if (!there.AsSpan().SequenceEqual(here))
            throw new ActorXmlException($"The cluster has a different document named '{name}'. Drop it, and copy again.");
        return false;
    }

    private static async Task<byte[]> HashAsync(Func<Stream, Task> export)
    {
        using var hash = SHA256.Create();
        var hashing = new CryptoStream(Stream.Null, hash, CryptoStreamMode.Write);
        await using (hashing.ConfigureAwait(false))
            await export(hashing).ConfigureAwait(false);
        return hash.Hash!;
    }
}
