using ActorXml.Core.Transactions;

namespace ActorXml.Journal;

/// <summary>A state that is synced, and the journal event that ends with it.</summary>
internal sealed record DurableState(StoreState State, long Sequence);

/// <summary>The states that the log publishes. Reading one takes no message.</summary>
internal sealed class PublishedState(DurableState start)
{
    private TaskCompletionSource? _changed;
    private volatile bool _closed;
    private volatile StoreState _head = start.State;
    private volatile DurableState _durable = start;

    /// <summary>Every commit that has its place in the log. Transactions read it, and are not acknowledged before it is durable.</summary>
    public StoreState Head { get => _head; set => _head = value; }

    /// <summary>Every commit that is synced. Snapshots read it.</summary>
    public DurableState Durable
    {
        get => _durable;
        set
        {
            _durable = value;
            Interlocked.Exchange(ref _changed, null)?.TrySetResult();
        }
    }

    /// <summary>Whether all that a transaction can have seen is synced.</summary>
    public bool IsAllDurable => Head.Number <= Durable.State.Number;

    public bool IsClosed => _closed;

    public Pins Pins { get; } = new();

    /// <summary>Ends once a later commit is durable, or the store closes.</summary>
    public Task ChangedSince(long commit)
    {
        var fresh = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var signal = Interlocked.CompareExchange(ref _changed, fresh, null) ?? fresh;
        return Durable.State.Number > commit || _closed ? Task.CompletedTask : signal.Task;
    }

    public void ThrowIfClosed()
    {
        if (_closed)
            throw new StoreClosedException();
    }

    public void Close()
    {
        _closed = true;
        Interlocked.Exchange(ref _changed, null)?.TrySetResult();
    }
}
