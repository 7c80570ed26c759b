using ActorXml.Core.Transactions;

namespace ActorXml.Journal;

/// <summary>A state that is synced, and the journal event that ends with it.</summary>
internal sealed record DurableState(StoreState State, long Sequence);

/// <summary>The states that the log publishes. Reading one takes no message.</summary>
internal sealed class PublishedState(DurableState start)
{
    private readonly List<long> _pins = [];
    private volatile StoreState _head = start.State;
    private volatile DurableState _durable = start;

    /// <summary>Every commit that has its place in the log. Transactions read it, and are not acknowledged before it is durable.</summary>
    public StoreState Head { get => _head; set => _head = value; }

    /// <summary>Every commit that is synced. Snapshots read it.</summary>
    public DurableState Durable { get => _durable; set => _durable = value; }

    public long OldestPinned
    {
        get
        {
            lock (_pins)
                return _pins.Append(Durable.State.Number).Min();
        }
    }

    /// <summary>Gives the durable state, and keeps the pages of its documents on disk until <see cref="Unpin"/>.</summary>
    public DurableState Pin()
    {
        lock (_pins)
        {
            var durable = Durable;
            _pins.Add(durable.State.Number);
            return durable;
        }
    }

    public void Unpin(long number)
    {
        lock (_pins)
            _pins.Remove(number);
    }
}
