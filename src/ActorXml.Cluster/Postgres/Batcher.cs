namespace ActorXml.Cluster;

/// <summary>Keeps one round trip in flight, and puts everything that was asked meanwhile into the next. So an answer is never older than its question.</summary>
/// <param name="ask">Makes the round trip.</param>
/// <param name="worthWaitingFor">How many questions a batch should have. It waits for them only under load, and briefly.</param>
internal sealed class Batcher<TQuestion, TAnswer>(Func<List<TQuestion>, Task<TAnswer>> ask, Func<int>? worthWaitingFor = null)
{
    /// <summary>Waiting pays only for a batch of this size.</summary>
    private const int Crowd = 8;

    private const int MostMisses = 8;

    private static readonly TimeSpan LongestWait = TimeSpan.FromMilliseconds(12);

    private readonly Lock _gate = new();
    private Batch? _next;
    private bool _running;
    private int _misses, _withoutWaiting;

    public Task<TAnswer> AskAsync(TQuestion question)
    {
        lock (_gate)
        {
            var batch = _next ??= new();
            batch.Questions.Add(question);
            if (batch.Questions.Count >= batch.Wanted)
                batch.Filled.TrySetResult();
            if (!_running)
                ThreadPool.UnsafeQueueUserWorkItem(static batcher => _ = batcher.RunAsync(), this, preferLocal: false);
            _running = true;
            return batch.Answer.Task;
        }
    }

    private async Task RunAsync()
    {
        await GatherAsync().ConfigureAwait(false);
        while (Take() is { } batch)
        {
            _withoutWaiting = Math.Max(0, _withoutWaiting - 1);
            try
            {
                batch.Answer.SetResult(await ask(batch.Questions).ConfigureAwait(false));
            }
            catch (Exception failure)
            {
                batch.Answer.SetException(failure);
            }

            // The thread pool's backlog goes first, as it may add to the next batch.
            await Task.Yield();
            await GatherAsync().ConfigureAwait(false);
        }
    }

    private Batch? Take()
    {
        lock (_gate)
        {
            var batch = _next;
            (_next, _running) = (null, batch is not null);
            return batch;
        }
    }

    private async Task GatherAsync()
    {
        int wanted = worthWaitingFor?.Invoke() ?? 0;
        if (wanted < Crowd || _withoutWaiting > 0)
            return;
        Batch? batch;
        lock (_gate)
        {
            batch = _next;
            if (batch is null || batch.Questions.Count >= (batch.Wanted = wanted))
                return;
        }

        await Task.WhenAny(batch.Filled.Task, Task.Delay(LongestWait)).ConfigureAwait(false);

        // If the questions did not come, their askers may be waiting for those in the batch. Each miss in a row doubles the time until the next try.
        lock (_gate)
            _misses = batch.Questions.Count < wanted * 3 / 4 ? Math.Min(_misses + 1, MostMisses) : 0;
        _withoutWaiting = 1 << _misses >> 1;
    }

    private sealed class Batch
    {
        public List<TQuestion> Questions { get; } = [];

        public TaskCompletionSource<TAnswer> Answer { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public int Wanted { get; set; } = int.MaxValue;

        public TaskCompletionSource Filled { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
