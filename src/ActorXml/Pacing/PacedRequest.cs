namespace ActorXml.Pacing;

/// <summary>A request whose computations take turns with other requests'. It follows the request's awaits.</summary>
internal sealed class PacedRequest : IDisposable
{
    private static readonly AsyncLocal<PacedRequest?> Ambient = new();

    // Background work that a request happens to start inherits its context, and outlives it.
    private volatile bool _hasEnded;
    private bool _needsOwnThread;

    public PacedRequest(HeavyWork work, long arrival)
    {
        Work = work;
        Arrival = arrival;
        Ambient.Value = this;
    }

    /// <summary>Null unless a server has made the call.</summary>
    public static PacedRequest? Current => Ambient.Value is { _hasEnded: false } request ? request : null;

    public HeavyWork Work { get; }

    public long Arrival { get; }

    /// <summary>Whether it has queued once, or has begun to answer. From then on it is not refused.</summary>
    public bool IsAccepted { get; set; }

    public bool MayStartOver { get; private set; }

    /// <summary>Set while a computation starts over.</summary>
    public StartOverException? Interruption { get; private set; }

    /// <summary>Keeps the calls that a computation makes and waits for out of its request, so that they never queue behind it.</summary>
    public static void LeaveOnThisFlow() => Ambient.Value = null;

    /// <summary>Refuses early a request that is known to be heavy.</summary>
    public void RequireRoom()
    {
        if (!IsAccepted && Work.IsFull)
            throw Work.Refusal();
    }

    /// <summary>What has been sent can be neither refused nor made again.</summary>
    public void NoteAnswerBegun()
    {
        IsAccepted = true;
        MayStartOver = false;
    }

    /// <summary>Runs work that computes on its own thread, and may be dropped and begun again as long as it has written nothing.</summary>
    public async Task<T> RepeatAsync<T>(Func<Task<T>> work)
    {
        for (MayStartOver = true; ;)
        {
            StartOverException? interruption = null;
            try
            {
                return await work().ConfigureAwait(false);
            }
            catch (StartOverException startOver)
            {
                interruption = startOver;
            }
            finally
            {
                Interruption = interruption;
                MayStartOver = interruption is not null;
            }
        }
    }

    /// <summary>Runs work that changes nothing until it is done. Most of it is brief, so it is tried on this thread, and begun again on its own if it is not.</summary>
    public ValueTask<T> ComputeAsync<T>(Func<T> work)
    {
        try
        {
            if (!_needsOwnThread && !Work.IsInBurst)
            {
                using (new Computation(this, mayBlock: false))
                    return new(work());
            }
        }
        catch (OwnThreadNeededException)
        {
            _needsOwnThread = true;
            Work.NoteLongComputation();
        }

        return new(RepeatAsync(() => OwnThread.RunAsync(work)));
    }

    public void Dispose() => _hasEnded = true;
}
