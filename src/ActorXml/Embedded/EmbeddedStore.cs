using ActorXml.Actors;
using ActorXml.Core;
using ActorXml.Core.Transactions;
using ActorXml.History;

namespace ActorXml.Embedded;

/// <summary>What an <see cref="XmlStore"/> does when its engine runs in this process. A cluster's partition is one of these too.</summary>
internal sealed class EmbeddedStore(Engine engine) : IStoreBackend
{
    public Engine Engine => engine;

    public XmlLimits Limits => engine.Options.Limits;

    public OutagePolicy Outages => OutagePolicy.FewTries;

    public bool IsDiskFull() => engine.Storage.Disk?.Review() == true;

    public Task<IDisposable>? TurnOf(Attempt first) => engine.Crowds?.TurnOf(first);

    public async ValueTask<ITransactionBackend> BeginAsync(TransactionOptions options, Attempt attempt, CancellationToken cancellationToken) =>
        await Session.BeginAsync(engine, options, attempt, cancellationToken).ConfigureAwait(false);

    public async Task<DocumentSnapshot> ReadAsync(string name, long? version, CancellationToken cancellationToken)
    {
        var snapshot = await ReadAsync(name, version, isAlone: version is not null, cancellationToken).ConfigureAwait(false);
        return version is { } commit ? new EarlierSnapshot(this, snapshot, commit) : snapshot;
    }

    /// <summary>A slow reader of an export holds back no other document's pages.</summary>
    public async Task ExportAsync(string name, long? version, ExportDestination destination, ExportOptions? options, CancellationToken cancellationToken)
    {
        using var snapshot = await ReadAsync(name, version, isAlone: true, cancellationToken).ConfigureAwait(false);
        await destination(output => Exporter.WriteAsync(snapshot.Content, output, options, cancellationToken)).ConfigureAwait(false);
    }

    public async Task ImportAsync(string name, ImportSource source, ImportOptions options, CancellationToken cancellationToken)
    {
        if (!options.Replace && engine.Published.Durable.State.Documents.ContainsKey(name))
            throw DocumentNames.Taken(name);
        var imported = await engine.LoadAsync(name, source, options, cancellationToken).ConfigureAwait(false);
        Task InstallAsync(XmlTransaction transaction) =>
            ((Session)transaction.Backend).InTurnAsync(name, (session, name) => session.Documents.InstallAsync(name, imported, options.Replace), default).AsTask();
        try
        {
            await Retry.TransactionAsync(this, InstallAsync, options.Transaction, cancellationToken).ConfigureAwait(false);
        }
        catch (Exception failure) when (failure is not CommitUnknownException)
        {
            engine.Storage.Discard(imported.Id);
            throw;
        }
    }

    public IAsyncEnumerable<XmlChange> ChangesAsync(FeedRequest request, CancellationToken cancellationToken) => Renames.FollowAsync(request, ChangesUnderOneName, cancellationToken);

    /// <summary>The enumerator takes the token.</summary>
    public IAsyncEnumerable<XmlChange> ChangesUnderOneName(FeedRequest request) => request.Name is null
        ? new StoreFeed(engine.Published, engine.Storage, engine.Queries, request).ReadAsync(default)
        : new DocumentFeed(engine.Published, engine.Storage, engine.Queries, request).ReadAsync(default);

    public Task<HistoryInfo> HistoryAsync(string name, int? keep, DateTimeOffset? before, CancellationToken cancellationToken) => OnHistoryAsync(
        name,
        history =>
        {
            if (keep is not null || before is not null)
                history.Trim(keep, before);
            return history.Describe();
        },
        cancellationToken);

    public Task<long> VersionAtAsync(string name, DateTimeOffset time, CancellationToken cancellationToken) => OnHistoryAsync(name, history => history.VersionAt(time), cancellationToken);

    public Task<DateTimeOffset> TimeOfAsync(string name, long version, CancellationToken cancellationToken) =>
        OnHistoryAsync(name, history => history.TimeOf(version) ?? throw history.Lost(version - 1), cancellationToken);

    public Task<IWorkBackend> CooperateAsync(string name, string author, Action<UndoNotice> notify, CancellationToken cancellationToken) =>
        new EmbeddedWork(this, name, new(author, notify)).JoinAsync(cancellationToken);

    /// <summary>It fails through the task, as callers of an asynchronous method expect.</summary>
    public async Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellationToken)
    {
        ThrowIfStopped(cancellationToken);
        return engine.Published.Durable.State.SortedNames();
    }

    public async Task WithBackupSourceAsync(Func<BackupSource, Task> write, CancellationToken cancellationToken)
    {
        engine.Published.ThrowIfClosed();
        using var pinned = new PinnedState(engine.Published);
        var documents = pinned.State.Documents.Select(named => engine.Storage.BackUp(named.Key, named.Value));
        await Task.Run(() => write(new(pinned.State.Number, documents, engine.Storage.SettingsAt(pinned.State.Number))), cancellationToken).ConfigureAwait(false);
    }

    public async Task<DocumentStats> StatsAsync(string name, CancellationToken cancellationToken)
    {
        using var snapshot = await ReadAsync(name, null, cancellationToken).ConfigureAwait(false);
        var document = snapshot.State.Find(name);
        return DocumentStats.Of(name, snapshot.Version, snapshot.Content, engine.Storage.SizeOf(document.Id), new DocumentHistory(engine.Storage, name, document).Describe());
    }

    public async Task<IReadOnlyList<string>> CheckAsync(CancellationToken cancellationToken)
    {
        engine.Published.ThrowIfClosed();
        using var pinned = new PinnedState(engine.Published);
        try
        {
            return await Task.Run(() => engine.Storage.Check(pinned.Durable, engine.Published.Pins, cancellationToken), cancellationToken).ConfigureAwait(false);
        }
        catch (OutOfMemoryException)
        {
            throw NotEnoughMemoryException.ForDocument("check the store");
        }
    }

    public async Task<IReadOnlyList<RunningTransaction>> ListTransactionsAsync(CancellationToken cancellationToken)
    {
        var epoch = await engine.EpochAsync().ConfigureAwait(false);
        var waits = (await epoch.WaitsAsync().WaitAsync(cancellationToken).ConfigureAwait(false)).ToLookup(wait => wait.Waiter.Id);
        var names = epoch.Coordinators.Running.ToDictionary(link => link.Transaction.Id, link => link.Transaction.Name);
        var (pin, state) = engine.Published.Pins.Add(() => engine.Published.Head, head => head.Number, null);
        using var held = pin;
        return [.. names.OrderBy(running => running.Key).Select(running => new RunningTransaction(running.Value, [
            .. from wait in waits[running.Key]
               from blocker in wait.Blockers.DistinctBy(blocker => blocker.Transaction).OrderBy(blocker => blocker.Transaction)
               where names.ContainsKey(blocker.Transaction)
               select new TransactionWait(names[blocker.Transaction], WaitText.Of(wait, blocker, state))]))];
    }

    public ValueTask DisposeAsync() => engine.DisposeAsync();

    private async Task<DocumentSnapshot> ReadAsync(string name, long? version, bool isAlone, CancellationToken cancellationToken)
    {
        ThrowIfStopped(cancellationToken);
        var pinned = new PinnedState(engine.Published, isAlone ? name : null);
        var state = pinned.State;
        try
        {
            if (version is { } wanted)
            {
                var (found, content) = await Task.Run(() => DocumentHistory.Of(engine.Storage, name, state, wanted).At(wanted, cancellationToken), cancellationToken).ConfigureAwait(false);
                state = DocumentSnapshot.Alone(name, found, () => content, state.Find(name).Lineage);
            }

            return new(engine.Queries, engine.Protocol, name, state, pinned.Dispose);
        }
        catch
        {
            pinned.Dispose();
            throw;
        }
    }

    private async Task<T> OnHistoryAsync<T>(string name, Func<DocumentHistory, T> use, CancellationToken cancellationToken)
    {
        ThrowIfStopped(cancellationToken);
        using var pinned = new PinnedState(engine.Published, name);
        return await Task.Run(() => use(new(engine.Storage, name, pinned.State.Find(name))), cancellationToken).ConfigureAwait(false);
    }

    private void ThrowIfStopped(CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        engine.Published.ThrowIfClosed();
    }
}
