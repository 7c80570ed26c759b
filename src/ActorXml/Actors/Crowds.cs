// A transaction that waits for a claim holds some 20 KB, long enough for the collector to move them twice. With thousands in
// one queue, that costs more than their work. So while a crowd of one closure's runs moves fast, more of them wait here,
// before they begin, where they hold next to nothing. Each that leaves the crowd lets the next in.
//
// Invariant: nobody stays here for a crowd that has slowed down, so no deadlock can run through here. Who waits is only a matter of speed.

namespace ActorXml.Actors;

/// <summary>Keeps the runs of one closure from joining a lock queue that has plenty of them.</summary>
internal sealed class Crowds(TimeProvider time)
{
    /// <summary>So many waiting runs are a crowd.</summary>
    public const int Size = 64;

    /// <summary>A crowd is fast if so many leave it in a <see cref="Period"/>. A slower one is held up by something other than the processor.</summary>
    public const int Pace = 500;

    public static readonly TimeSpan Period = TimeSpan.FromMilliseconds(250);

    private readonly System.Threading.Lock _gate = new();
    private readonly Dictionary<long, Crowd> _byClosure = [];
    private volatile int _fast;

    /// <summary>Null if a closure's run can begin at once. Otherwise it waits for the task, and disposes the result when it has ended.</summary>
    public Task<IDisposable>? TurnOf(Attempt first)
    {
        if (_fast == 0)
            return null;
        long closure = first.Closure;
        lock (_gate)
        {
            if (!_byClosure.TryGetValue(closure, out var crowd) || !crowd.IsFast || (crowd.Waiting < Size && crowd.Outside.Count == 0))
                return null;
            var turn = new TaskCompletionSource<IDisposable>(TaskCreationOptions.RunContinuationsAsynchronously);
            crowd.Outside.Enqueue(turn);
            return turn.Task;
        }
    }

    public void NoteBlocked(long closure)
    {
        lock (_gate)
        {
            if (!_byClosure.TryGetValue(closure, out var crowd))
                _byClosure[closure] = crowd = new(_gate);
            if (++crowd.Waiting >= Size)
                crowd.Timer ??= time.CreateTimer(_ => Review(closure, crowd), null, Period, Period);
        }
    }

    public void NoteUnblocked(long closure)
    {
        lock (_gate)
        {
            var crowd = _byClosure[closure];
            crowd.Waiting--;
            crowd.Left++;

            // Not everyone who is let in has to wait, so a crowd that dwindles takes two for one.
            crowd.LetIn(crowd.Waiting >= Size ? 0 : crowd.Waiting >= Size / 2 ? 1 : 2);
            if (crowd is { Waiting: 0, Timer: null })
                _byClosure.Remove(closure);
        }
    }

    /// <summary>For the end of the epoch, after which nothing is noted.</summary>
    public void Disperse()
    {
        lock (_gate)
        {
            foreach (var (closure, crowd) in _byClosure)
                End(closure, crowd);
        }
    }

    private void Review(long closure, Crowd crowd)
    {
        lock (_gate)
        {
            if (crowd.Timer is null)
                return;
            SetFast(crowd, crowd.Left >= Pace);
            crowd.Left = 0;
            if (crowd is { Waiting: 0, IsFast: false })
                End(closure, crowd);
        }
    }

    private void SetFast(Crowd crowd, bool isFast)
    {
        if (crowd.IsFast != isFast)
            _fast += isFast ? 1 : -1;
        crowd.IsFast = isFast;
        if (!isFast)
            crowd.LetIn(int.MaxValue);
    }

    private void End(long closure, Crowd crowd)
    {
        SetFast(crowd, false);
        crowd.Timer?.Dispose();
        crowd.Timer = null;
        _byClosure.Remove(closure);
    }

    private sealed class Crowd(System.Threading.Lock gate) : IDisposable
    {
        public int Waiting { get; set; }

        /// <summary>How many have stopped waiting since the last review.</summary>
        public long Left { get; set; }

        public bool IsFast { get; set; }

        public ITimer? Timer { get; set; }

        public Queue<TaskCompletionSource<IDisposable>> Outside { get; } = new();

        public void LetIn(int count)
        {
            while (count-- > 0 && Outside.TryDequeue(out var turn))
                turn.SetResult(this);
        }

        /// <summary>A run that was let in has ended. If nobody is left whose leaving would let in the next, it lets in two.</summary>
        public void Dispose()
        {
            lock (gate)
                LetIn(Waiting == 0 ? 2 : 0);
        }
    }
}
