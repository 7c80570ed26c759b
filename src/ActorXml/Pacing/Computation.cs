namespace ActorXml.Pacing;

/// <summary>Interrupts a computation that would have to wait for a slot on a thread of the pool.</summary>
internal sealed class OwnThreadNeededException : Exception;

/// <summary>Interrupts a computation that is to let go of its memory, and wait for a slot before it runs again.</summary>
internal sealed class StartOverException(TimeSpan used, CancellationToken cancellation) : Exception
{
    public TimeSpan Used => used;

    public CancellationToken Cancellation => cancellation;
}

/// <summary>One thread's work for a request. It asks often whether it <see cref="IsDue"/>, and then lets <see cref="HeavyWork"/> decide whether it goes on.</summary>
internal sealed class Computation : IDisposable
{
    private const int SliceMilliseconds = 10;
    private const long MaxBytesHeldInQueue = 1024 * 1024;

    private static readonly TimeSpan Free = TimeSpan.FromMilliseconds(10);

    /// <summary>While the queue is full, it may go on this long, in case it is nearly done.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromMilliseconds(30);

    [ThreadStatic]
    private static Computation? _current;

    private readonly Computation? _outer = _current;
    private readonly PacedRequest _request;
    private readonly bool _mayBlock;
    private TimeSpan _since = ThreadTime.Now;
    private long _due = Environment.TickCount64 + SliceMilliseconds;
    private bool _hasQueued;

    /// <summary>It is this thread's until it is disposed.</summary>
    public Computation(PacedRequest request, bool mayBlock)
    {
        _request = request;
        _mayBlock = mayBlock;
        _current = this;
    }

    public static Computation? Current => _current;

    public PacedRequest Request => _request;

    public long Arrival => _request.Arrival;

    /// <summary>Processor time, as of the last time that it was due.</summary>
    public TimeSpan Used { get; private set; }

    public bool HasHadOrdinarySlot { get; set; }

    public bool IsDue => Environment.TickCount64 >= _due;

    public ManualResetEventSlim HasSlot => field ??= new(initialState: false, spinCount: 0);

    /// <summary>Blocks until a task has ended, without keeping a slot meanwhile.</summary>
    public static void WaitFor(Task task)
    {
        if (task.IsCompleted || _current is not { } waiting)
        {
            task.GetAwaiter().GetResult();
            return;
        }

        waiting.CountTime();
        waiting.LeaveSlot();
        task.GetAwaiter().GetResult();
        waiting._since = ThreadTime.Now;
        waiting._due = 0;
    }

    /// <summary>Blocks for as long as others come first, or refuses the request.</summary>
    public void TakeTurn(long bytesHeld, CancellationToken cancellationToken)
    {
        CountTime();
        bool wouldStartOver = bytesHeld > MaxBytesHeldInQueue && _request.MayStartOver && !HasHadOrdinarySlot;
        bool keepsBriefSlot = wouldStartOver && HasSlot.IsSet && Used < HeavyWork.Brief;
        if (Used >= Free && !keepsBriefSlot && TryQueue())
        {
            if (wouldStartOver && !HasSlot.IsSet)
                throw new StartOverException(Used < HeavyWork.Brief ? Free : Used, cancellationToken);
            AwaitSlot(cancellationToken);
        }

        _due = Environment.TickCount64 + SliceMilliseconds;
    }

    /// <summary>Waits for a slot before it begins, as one that has used so much time already.</summary>
    public void BeginInSlot(TimeSpan used, CancellationToken cancellationToken)
    {
        Used = used;
        if (TryQueue())
            AwaitSlot(cancellationToken);
    }

    /// <summary>For work that is long and never asks whether it is due.</summary>
    public void BeginInOrdinarySlot(CancellationToken cancellationToken) => BeginInSlot(HeavyWork.Brief, cancellationToken);

    public void Dispose()
    {
        _current = _outer;
        LeaveSlot();
    }

    /// <summary>False if there is no room, but it may go on for now.</summary>
    private bool TryQueue()
    {
        if (!_mayBlock)
            throw new OwnThreadNeededException();
        if (!_request.Work.TryQueue(this, needsRoom: !_request.IsAccepted))
            return Used < Grace ? false : throw _request.Work.Refusal();
        _request.IsAccepted = true;
        return _hasQueued = true;
    }

    private void AwaitSlot(CancellationToken cancellationToken)
    {
        HasSlot.Wait(cancellationToken);
        _since = ThreadTime.Now;
    }

    private void CountTime()
    {
        var now = ThreadTime.Now;
        Used += now - _since;
        _since = now;
    }

    private void LeaveSlot()
    {
        if (_hasQueued)
            _request.Work.Leave(this);
        _hasQueued = false;
    }
}
