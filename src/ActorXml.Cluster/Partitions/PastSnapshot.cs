using ActorXml.Core.Transactions;
using ActorXml.History;

namespace ActorXml.Cluster;

/// <summary>Makes a snapshot of a group again, by taking back the commits since.</summary>
internal static class PastSnapshot
{
    public static async Task<DocumentSnapshot> OfAsync(ClusterNode node, PartitionEpoch epoch, SnapshotKey key)
    {
        epoch.Gaps.RequireKept(key.Name, key.Commit);
        var pinned = await epoch.ReadAsync(() => Task.FromResult(new PinnedState(epoch.Engine.Published))).ConfigureAwait(false);
        try
        {
            var members = Placement.GroupIn(pinned.State, key.Name).Where(member => key.GroupSize > 0 || member.Key == key.Name);
            var documents = (from member in members let past = AsOf(epoch, key, member.Key, member.Value) where past is not null select KeyValuePair.Create(member.Key, past)).ToList();
            if (documents.Count != Math.Max(key.GroupSize, 1))
                throw new TransactionAbortedException(AbortReason.Conflict, $"the partition of '{key.Name}' has moved, and a document of the snapshot has been dropped or replaced. Take a new snapshot");
            var snapshot = new DocumentSnapshot(node.Queries, node.Protocol, key.Name, StoreState.Of(key.Commit, documents), pinned.Dispose);
            return key.GroupSize > 0 ? new ClusterSnapshot(new(node), key.Name, snapshot) { StaysInGroup = true } : snapshot;
        }
        catch
        {
            pinned.Dispose();
            throw;
        }
    }

    /// <summary>Null for a document that was imported later. Of those that have changed, only the snapshot's own has its true version.</summary>
    private static StoredDocument? AsOf(PartitionEpoch epoch, SnapshotKey key, string name, StoredDocument document)
    {
        if (document.Version <= key.Commit)
            return document;
        var history = new DocumentHistory(epoch.Engine.Storage, epoch.Engine.Options, name, document);
        return history.First is { Kind: XmlChangeKind.Import } import && import.Version > key.Commit
            ? null
            : new(document.Id, name == key.Name ? key.Version : key.Commit, () => history.At(key.Commit, default).Content);
    }
}
