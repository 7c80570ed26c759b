using ActorXml.Actors;
using ActorXml.Cooperation;
using ActorXml.Core.Protocols;
using ActorXml.Core.Schema;
using ActorXml.Core.Transactions;
using ActorXml.History;
using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Embedded;

/// <summary>Puts an open store's parts together, and hands each actor those that it needs. The actors start when first needed, so reading a cleanly closed store starts none.</summary>
internal sealed class Engine : IAsyncDisposable
{
    private readonly Lazy<Task<(ActorSystem System, IActorRef Store)>> _actors;
    private readonly CancellationTokenSource _stopped = new();
    private readonly Lazy<Task> _closing;
    private readonly ActorSystem? _host;
    private volatile Epoch? _epoch;
    private long _lastTransaction;

    /// <param name="options">The store's options.</param>
    /// <param name="protocol">The protocol that they name.</param>
    /// <param name="storage">Its pages and journal.</param>
    /// <param name="host">A user's actor system to run in, with the journal configured. Null starts one.</param>
    /// <param name="queries">Shared between a node's partitions.</param>
    public Engine(XmlStoreOptions options, ConcurrencyControl protocol, StoreStorage storage, ActorSystem? host, QueryRunner? queries = null)
    {
        (Options, Protocol, Storage, _host) = (options, protocol, storage, host);
        Queries = queries ?? new(options.Limits);
        Published = new(new(storage.Open(options), storage.CheckpointSequence));
        _actors = new(() => Task.Run(() =>
        {
            var system = host ?? ActorSystems.StartEmbedded(((JournalDatabase)storage.Journal).ConnectionString, options);
            return (system, system.LocalActorOf(StoreProps(), host is null ? "store" : $"actorxml-store-{Guid.NewGuid():N}"));
        }));
        _closing = new(CloseAsync);
    }

    public XmlStoreOptions Options { get; }

    public ConcurrencyControl Protocol { get; }

    public StoreStorage Storage { get; }

    public PublishedState Published { get; }

    public QueryRunner Queries { get; }

    public RetryHints Hints { get; } = new();

    /// <summary>Null until the actors have started.</summary>
    public Crowds? Crowds => _epoch?.Crowds;

    public EngineEvents Events { get; } = new();

    /// <summary>Whether a failure is final. A partition recovers by opening a new engine, under a new epoch number.</summary>
    public bool HasOneEpoch { get; init; }

    public static async Task<Engine> OpenAsync(string directory, XmlStoreOptions options, CancellationToken cancellationToken, ActorSystem? host = null)
    {
        var protocol = options.CreateProtocol();
        var folder = await StoreFolder.LockAsync(directory, options.OpenTimeout, cancellationToken).ConfigureAwait(false);
        var storage = new StoreStorage(folder, new MemoryBudget(options.MemoryBudget), new DiskRoom(folder.Path));
        Engine? engine = null;
        try
        {
            engine = new Engine(options, protocol, storage, host);
            if (storage.Journal.LastSequence() != storage.CheckpointSequence || !options.StartsOnFirstWrite)
                await engine.EpochAsync().ConfigureAwait(false);
            return engine;
        }
        catch
        {
            if (engine is not null)
                await engine.DisposeAsync().ConfigureAwait(false);
            storage.Dispose();
            throw;
        }
    }

    public long NextTransactionId() => Interlocked.Increment(ref _lastTransaction);

    /// <summary>Parses a document into its pages, while the actors start. No lock is held: it has no name until a transaction installs it.</summary>
    public async Task<StoredDocument> LoadAsync(string name, ImportSource source, ImportOptions options, CancellationToken cancellationToken)
    {
        var started = EpochAsync().AsTask();
        try
        {
            if (options.Replace)
                options = Importer.Replacing(options, SchemaOf(name), Options.DiagnosticLog);
            return await Importer.ParseAsync(Options.Limits, name, source, options, build => Storage.Import(name, build), cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            await ((Task)started).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>The schema of a document that is about to be replaced, encoded. One that is missing or damaged has none.</summary>
    public byte[] SchemaOf(string name)
    {
        using var pinned = new PinnedState(Published, name);
        try
        {
            return SchemaBinding.Encode(pinned.State.Documents.GetValueOrDefault(name)?.Content.Schema);
        }
        catch (StoreDamagedException)
        {
            return SchemaBinding.Encode(null);
        }
    }

    /// <summary>Commits the changes of a voter that was lost in a crash, under the decision that was taken for it.</summary>
    public async Task CarryOutAsync(long decision, IReadOnlyList<DocumentChange> changes)
    {
        var link = await (await EpochAsync().ConfigureAwait(false)).BeginAsync(NextTransactionId(), new(hasTurn: false)).ConfigureAwait(false);
        await link.AskAsync(new Decide(link.Transaction.Id, decision, changes)).ConfigureAwait(false);
        await link.ListenAsync().ConfigureAwait(false);
    }

    /// <summary>The running epoch. After a failure this recovers first, and throws if that fails too.</summary>
    public async ValueTask<Epoch> EpochAsync()
    {
        Published.ThrowIfClosed();
        if (_epoch is { IsOver: false } running)
            return running;
        if (HasOneEpoch && _epoch is not null)
            throw Failure.Unavailable();
        var (_, store) = await _actors.Value.ConfigureAwait(false);
        try
        {
            return _epoch = await store.Ask<Epoch>(new StartEpoch(), Timeout.InfiniteTimeSpan, _stopped.Token).ConfigureAwait(false);
        }
        catch (Exception error) when (Published.IsClosed && error is not ActorXmlException)
        {
            throw new StoreClosedException();
        }
    }

    public ValueTask DisposeAsync() => new(_closing.Value);

    private Props StoreProps()
    {
        var workIds = new WorkIds(Published);
        Action<Exception?> checkpointEnded = Events.OnCheckpoint;
        Func<string, LogInbox, CooperativeDocument> cooperative = (name, log) => new(name, log, Published, Storage, Queries, workIds, Options.IdleTimeout);
        Func<IActorRef, Props> epoch = log => Props.Create(() => new EpochActor(log, Options, Protocol, Published, Events, cooperative));
        var journal = Props.Create(() => new LogActor(Storage, Published, Options, Protocol.CommitsInReach, checkpointEnded));
        return Props.Create(() => new StoreActor(journal, epoch, Storage, Published));
    }

    private async Task CloseAsync()
    {
        Published.Close();
        try
        {
            if (!_actors.IsValueCreated)
                return;
            var (system, store) = await _actors.Value.ConfigureAwait(false);
            await Task.WhenAny(store.Ask<Close>(new Close(), Timeout.InfiniteTimeSpan, _stopped.Token), system.WhenTerminated).ConfigureAwait(false);
            await _stopped.CancelAsync().ConfigureAwait(false);
            if (_host is null)
                await system.Terminate().ConfigureAwait(false);
            else
                system.Stop(store);
            (Storage.Journal as JournalDatabase)?.Shrink();
        }
        catch (ActorXmlException)
        {
            // Giving space back can fail on a full or damaged disk. Every commit is safe all the same.
        }
        finally
        {
            Storage.Dispose();
        }
    }
}
