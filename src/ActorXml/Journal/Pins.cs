// Invariant: whoever reads a version that may not be the newest holds a pin for it.
// Reason: a page can be evicted at any time, and a checkpoint deletes from the disk the dead pages that no pin reaches.

namespace ActorXml.Journal;

/// <summary>One reader's hold on pages. It is either on one state, or on every version of some documents from its beginning on.</summary>
internal sealed class Pin : IDisposable
{
    private readonly Pins _pins;
    private Followed? _followed;
    private int _isDisposed;

    public Pin(Pins pins, int slot, long serial) => (_pins, Slot, Serial) = (pins, slot, serial);

    public int Slot { get; }

    /// <summary>Pins are numbered as they are taken.</summary>
    public long Serial { get; }

    /// <summary>The commit whose state it holds, if it holds one.</summary>
    public long? State { get; init; }

    /// <summary>The only document of that state that it holds, or null for all.</summary>
    public string? Document { get; init; }

    public bool FollowsAll { get; set; }

    /// <summary>For each document that has been saved since, the first segment that is later than the state. Only checkpoints use it.</summary>
    public Dictionary<long, long>? LaterSegments { get; set; }

    public IEnumerable<string> FollowedNames
    {
        get
        {
            for (var next = Volatile.Read(ref _followed); next is not null; next = next.Earlier)
                yield return next.Name;
        }
    }

    /// <summary>Holds every version of a document that is read from now on. One thread at a time may call it.</summary>
    public void Follow(string name) => Interlocked.Exchange(ref _followed, new(name, _followed));

    /// <summary>Lets it end also when nobody refers to it any more.</summary>
    public void EndWhenCollected() => _pins.Weaken(this);

    public void Dispose()
    {
        if (Interlocked.Exchange(ref _isDisposed, 1) == 0)
            _pins.Remove(this);
    }

    private sealed record Followed(string Name, Followed? Earlier);
}

/// <summary>The pins on one engine's pages.</summary>
internal sealed class Pins
{
    // A slot is free if it is null.
    private readonly List<WeakReference<Pin>?> _slots = [];
    private readonly Stack<(int Slot, WeakReference<Pin> Reference)> _free = new();
    private readonly HashSet<Pin> _kept = [];
    private long _lastSerial;
    private int _tidyAt = 1024;

    public long LastSerial
    {
        get
        {
            lock (_slots)
                return _lastSerial;
        }
    }

    /// <summary>A pin that holds nothing until it is told what to follow. It also ends when it is collected.</summary>
    public Pin Add()
    {
        lock (_slots)
            return Add(null, null);
    }

    /// <summary>Reads a state and pins it in one step.</summary>
    /// <param name="read">Gives the state.</param>
    /// <param name="numberOf">Gives its last commit.</param>
    /// <param name="document">The only document that is needed, if there is one.</param>
    public (Pin Pin, T State) Add<T>(Func<T> read, Func<T, long> numberOf, string? document)
    {
        lock (_slots)
        {
            var state = read();
            var pin = Add(numberOf(state), document);
            _kept.Add(pin);
            return (pin, state);
        }
    }

    public void Weaken(Pin pin)
    {
        lock (_slots)
            _kept.Remove(pin);
    }

    public void Remove(Pin pin)
    {
        lock (_slots)
        {
            if (pin.State is not null)
                _kept.Remove(pin);
            if (_slots[pin.Slot] is { } reference && reference.TryGetTarget(out var held) && held == pin)
                Free(pin.Slot);
        }
    }

    public List<Pin> All()
    {
        lock (_slots)
        {
            List<Pin> pins = [];
            for (int slot = 0; slot < _slots.Count; slot++)
            {
                if (_slots[slot] is not { } reference)
                    continue;
                if (reference.TryGetTarget(out var pin))
                    pins.Add(pin);
                else
                    Free(slot);
            }

            return pins;
        }
    }

    private Pin Add(long? state, string? document)
    {
        if (_free.Count == 0 && _slots.Count >= _tidyAt)
            _tidyAt = Math.Max(_tidyAt, 2 * All().Count);
        if (!_free.TryPop(out var free))
        {
            free = (_slots.Count, new(null!));
            _slots.Add(null);
        }

        var pin = new Pin(this, free.Slot, ++_lastSerial) { State = state, Document = document };
        free.Reference.SetTarget(pin);
        _slots[free.Slot] = free.Reference;
        return pin;
    }

    private void Free(int slot)
    {
        _free.Push((slot, _slots[slot]!));
        _slots[slot] = null;
    }
}
