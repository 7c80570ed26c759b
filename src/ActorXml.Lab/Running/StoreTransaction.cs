using System.Text;
using ActorXml.Journal;
using ActorXml.Lab.Scripts;
using Akka.Actor;

namespace ActorXml.Lab.Running;

/// <summary>Runs steps on the store. Disposing it lets go of the snapshot that it may have taken.</summary>
internal sealed class StoreTransaction(XmlStore store, XmlTransaction transaction, StoreCalls calls) : IScriptTransaction, IDisposable
{
    private XmlSnapshot? _snapshot;

    /// <summary>After the commit, the version that it gave to each document that it changed.</summary>
    public static Dictionary<string, long> VersionsOf(XmlStore store, XmlTransaction transaction) => (
        from name in store.Engine.Published.Head.Documents.Keys
        let version = transaction.GetCommittedVersion(name)
        where version is not null
        select (name, version.Value)).ToDictionary();

    public async Task<IScriptNode> OpenAsync(string name) => new StoreNode(calls, await calls.CallAsync(token => transaction.OpenAsync(name, token)));

    public Task ImportAsync(string name, string xml) => calls.CallAsync(token => transaction.ImportAsync(name, new MemoryStream(Encoding.UTF8.GetBytes(xml)), new() { Replace = true }, token));

    public Task DropAsync(string name) => calls.CallAsync(token => transaction.DropAsync(name, token));

    public Task<IReadOnlyList<string>> ListAsync() => calls.CallAsync(transaction.ListAsync);

    public async Task<IScriptReader> SnapshotAsync(string name)
    {
        _snapshot = await calls.CallAsync(token => store.ReadAsync(name, token));
        return new SnapshotReader(calls, _snapshot);
    }

    /// <summary>Ends once the pages are written, and have been read back and verified.</summary>
    public async Task CheckpointAsync()
    {
        var ended = new TaskCompletionSource<Exception?>(TaskCreationOptions.RunContinuationsAsynchronously);
        void NoteEnd(Exception? failure) => ended.TrySetResult(failure);
        var epoch = await store.Engine.EpochAsync();
        store.Engine.Events.CheckpointEnded += NoteEnd;
        try
        {
            epoch.Log.Actor.Tell(new TakeCheckpoint(), ActorRefs.NoSender);
            if (await epoch.Life.UnlessStoppedAsync(ended.Task) is { } failure)
                throw new InvalidOperationException("The checkpoint failed.", failure);
        }
        finally
        {
            store.Engine.Events.CheckpointEnded -= NoteEnd;
        }

        if (await store.CheckAsync() is [var damage, ..])
            throw new StoreDamagedException(damage);
    }

    public Task CommitAsync() => calls.CallAsync(transaction.CommitAsync);

    public Task RollbackAsync() => calls.CallAsync(transaction.RollbackAsync);

    public void Dispose() => _snapshot?.Dispose();

    private sealed class SnapshotReader(StoreCalls calls, XmlSnapshot snapshot) : IScriptReader
    {
        public Task<string> EvaluateAsync(string xpath) => calls.CallAsync(token => Task.FromResult(snapshot.Evaluate(calls.Bound(xpath), token)));

        public async Task<IReadOnlyList<string>> QueryAsync(string xquery) =>
            [.. (await calls.CallAsync(token => Task.FromResult(snapshot.Query(calls.Bound(xquery), token)))).Select(item => $"{item}")];
    }
}
