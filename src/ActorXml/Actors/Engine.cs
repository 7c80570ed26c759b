using ActorXml.Core.Protocols;
using ActorXml.Journal;
using ActorXml.Transactions;
using Akka.Actor;

namespace ActorXml.Actors;

/// <summary>An open store's parts. The actors start when first needed, so reading a cleanly closed store starts none.</summary>
internal sealed class Engine : IAsyncDisposable
{
    private readonly Lazy<Task<(ActorSystem System, IActorRef Store)>> _actors;
    private readonly CancellationTokenSource _stopped = new();
    private readonly Lazy<Task> _closing;
    private readonly ActorSystem? _host;
    private volatile Epoch? _epoch;
    private volatile bool _closed;
    private long _lastTransaction, _lastWorkId;

    /// <param name="options">The store's options.</param>
    /// <param name="protocol">The protocol that they name.</param>
    /// <param name="storage">Its pages and journal.</param>
    /// <param name="host">A user's actor system to run in, with the journal configured. Null starts one.</param>
    /// <param name="queries">Shared between a node's partitions.</param>
    public Engine(XmlStoreOptions options, ConcurrencyControl protocol, StoreStorage storage, ActorSystem? host, QueryRunner? queries = null)
    {
        (Options, Protocol, Storage, _host) = (options, protocol, storage, host);
        Queries = queries ?? new(options.Limits);
        Published = new(new(storage.Open(), storage.CheckpointSequence));
        storage.LimitMemory(options.MemoryBudget, () => Published.Durable.State);
        _actors = new(() => Task.Run(() =>
        {
            var system = host ?? ActorSystems.StartEmbedded(((JournalDatabase)storage.Journal).ConnectionString, options);
            return (system, system.ActorOf(Props.Create(() => new StoreActor(this)), host is null ? "store" : $"actorxml-store-{Guid.NewGuid():N}"));
        }));
        _closing = new(CloseAsync);
    }

    public XmlStoreOptions Options { get; }

    public ConcurrencyControl Protocol { get; }

    public StoreStorage Storage { get; }

    public PublishedState Published { get; }

    public QueryRunner Queries { get; }

    public HotSpots HotSpots { get; } = new();

    public EngineEvents Events { get; } = new();

    /// <summary>Whether a failure is final. A partition recovers by opening a new engine, under a new epoch number.</summary>
    public bool HasOneEpoch { get; init; }

    public static StoreClosedException Closed() => new();

    public static async Task<Engine> OpenAsync(string directory, XmlStoreOptions options, CancellationToken cancellationToken, ActorSystem? host = null)
    {
        var protocol = options.CreateProtocol();
        var storage = new StoreStorage(await StoreFolder.LockAsync(directory, options.OpenTimeout, cancellationToken).ConfigureAwait(false));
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

    /// <summary>An id for an event of cooperative work. It is above every commit's number, so that none comes twice after a restart.</summary>
    public long NextWorkId(long after)
    {
        while (true)
        {
            long last = Volatile.Read(ref _lastWorkId), next = Math.Max(Math.Max(last, after), Published.Head.Number) + 1;
            if (Interlocked.CompareExchange(ref _lastWorkId, next, last) == last)
                return next;
        }
    }

    public void ThrowIfClosed()
    {
        if (_closed)
            throw Closed();
    }

    /// <summary>The running epoch. After a failure this recovers first, and throws if that fails too.</summary>
    public async ValueTask<Epoch> EpochAsync()
    {
        ThrowIfClosed();
        if (_epoch is { IsOver: false } running)
            return running;
        if (HasOneEpoch && _epoch is not null)
            throw Branch.Unavailable();
        var (_, store) = await _actors.Value.ConfigureAwait(false);
        try
        {
            return _epoch = await store.Ask<Epoch>(new StartEpoch(), _stopped.Token).ConfigureAwait(false);
        }
        catch (Exception error) when (_closed && error is not ActorXmlException)
        {
            throw Closed();
        }
    }

    public ValueTask DisposeAsync() => new(_closing.Value);

    private async Task CloseAsync()
    {
        _closed = true;
        Published.Close();
        try
        {
            if (!_actors.IsValueCreated)
                return;
            var (system, store) = await _actors.Value.ConfigureAwait(false);
            await Task.WhenAny(store.Ask<Close>(new Close(), _stopped.Token), system.WhenTerminated).ConfigureAwait(false);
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
