using ActorXml.Core.Transactions;
using ActorXml.History;

namespace ActorXml.Cluster;

/// <summary>Makes a snapshot of a group again, by taking back the commits since.</summary>
internal static class PastSnapshot
{
    public static async Task<DocumentSnapshot> OfAsync(ClusterNode node, PartitionEpoch epoch, SnapshotKey key)
    {
        var pinned = await epoch.ReadAsync(() => Task.FromResult(new PinnedState(epoch.Engine.Published))).ConfigureAwait(false);
        try
        {
            if (pinned.State.Documents.ContainsKey(key.Name))
                DocumentHistory.Of(epoch.Engine.Storage, key.Name, pinned.State, key.Commit);
            else
                epoch.Gaps.RequireKept(key.Name, key.Commit);
            var members = Placement.GroupIn(pinned.State, key.Name).Where(member => key.GroupSize > 0 || member.Key == key.Name);
            var documents = (from member in members let past = AsOf(epoch, key, member.Key, member.Value) where past is not null select KeyValuePair.Create(member.Key, past)).ToList();
            if (documents.Count != Math.Max(key.GroupSize, 1))
                throw new TransactionAbortedException(AbortReason.Conflict, $"the partition of '{key.Name}' has moved, and a document of the snapshot has been dropped or renamed. Take a new snapshot");
            var snapshot = new DocumentSnapshot(node.Queries, node.Protocol, key.Name, StoreState.Of(key.Commit, documents), pinned.Dispose);
            return key.GroupSize > 0 ? new ClusterSnapshot(new(node), snapshot) { StaysInGroup = true } : new EarlierSnapshot(new ClusterStore(node), snapshot, key.Commit);
        }
        catch
        {
            pinned.Dispose();
            throw;
        }
    }

    /// <summary>Null for a document that came to its name later. Of those that have changed, only the snapshot's own has its true version.</summary>
    private static StoredDocument? AsOf(PartitionEpoch epoch, SnapshotKey key, string name, StoredDocument document)
    {
        if (document.Version <= key.Commit)
            return document;
        var history = new DocumentHistory(epoch.Engine.Storage, name, document);
        bool cameLater = history.Log.Marks.Names is [.., var last] ? key.GroupSize > 0 && key.Commit <= last.Until : history.Start == 0 && history.Oldest > key.Commit;
        return cameLater ? null : new(document.Lineage, name == key.Name ? key.Version : key.Commit, () => history.At(key.Commit, default).Content);
    }
}
