using System.Diagnostics;
using ActorXml.Core.Documents;
using ActorXml.Journal;

namespace ActorXml.Cluster;

/// <summary>Moves a store from a folder into a cluster.</summary>
public static class StoreCopier
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    /// <summary>
    /// Copies every document of the embedded store in a folder, with its spelling, schema and import options, and gives their
    /// names. The folder keeps its data. History stays behind, and versions start anew. It is safe to run again after a
    /// failure: a document that has arrived already is skipped, and a different one of the same name is never overwritten.
    /// </summary>
    public static async Task<IReadOnlyList<string>> CopyFromAsync(this XmlStore store, string directory, CancellationToken cancellationToken = default)
    {
        if (store.Cluster is null)
            throw new ActorXmlException($"{nameof(CopyFromAsync)} fills a cluster. To copy an embedded store into a folder, use {nameof(store.BackupAsync)}.");
        if (!StoreFolder.HoldsStore(directory))
            throw new ActorXmlException($"There is no store in '{directory}'.");
        var source = await XmlStore.OpenAsync(directory, new() { Limits = store.Cluster.Limits, StartsOnFirstWrite = true, HistoryVersions = int.MaxValue, HistoryBytes = long.MaxValue }, cancellationToken).ConfigureAwait(false);
        await using (source.ConfigureAwait(false))
        {
            var documents = source.Engine.Published.Durable.State.Documents.OrderBy(named => named.Key, StringComparer.Ordinal).ToList();
            foreach (var (name, document) in documents.Where(named => named.Value.LastWork != 0))
            {
                if (WorkLog.Replay(name, document, source.Engine.Storage.EntriesOf(document.Id, EntryStream.Work), store.Cluster.Limits).Graph.OldestStep is not null)
                    throw new ActorXmlException($"Cooperative work is open on '{name}', and could not be undone after the move. Commit or abort it first. Nothing was copied.");
            }

            foreach (var (name, document) in documents)
                await CopyPatientlyAsync(store, name, document.Content, cancellationToken).ConfigureAwait(false);
            return documents.ConvertAll(named => named.Key);
        }
    }

    /// <summary>A move often meets a cluster that has just formed, whose partitions are still starting or finding their places.</summary>
    private static async Task CopyPatientlyAsync(XmlStore store, string name, DocumentVersion content, CancellationToken cancellationToken)
    {
        for (var waited = Stopwatch.StartNew(); ;)
        {
            try
            {
                await store.RunAsync(transaction => CopyAsync(transaction, name, content, cancellationToken), null, cancellationToken).ConfigureAwait(false);
                return;
            }
            catch (TransactionAbortedException abort) when (abort.Reason == AbortReason.Unavailable && waited.Elapsed < Patience)
            {
                await ClusterNode.PauseAsync(cancellationToken).ConfigureAwait(false);
            }
        }
    }

    private static async Task CopyAsync(XmlTransaction transaction, string name, DocumentVersion content, CancellationToken cancellationToken)
    {
        if (await transaction.LockDocumentAsync(name, cancellationToken).ConfigureAwait(false) is null)
        {
            await transaction.InstallAsync(name, content, replace: false, cancellationToken).ConfigureAwait(false);
            return;
        }

        using MemoryStream there = new(), here = new();
        await transaction.ExportAsync(name, there, cancellationToken).ConfigureAwait(false);
        XmlSnapshot.Export(content, here, null, cancellationToken);
        if (!there.ToArray().AsSpan().SequenceEqual(here.ToArray()))
            throw new ActorXmlException($"The cluster has a different document named '{name}'. Drop it, and copy again.");
    }
}
