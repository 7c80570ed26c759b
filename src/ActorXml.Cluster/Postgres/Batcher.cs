namespace ActorXml.Cluster;

/// <summary>Keeps one round trip in flight, and puts everything that was asked meanwhile into the next. So an answer is never older than its question.</summary>
internal sealed class Batcher<TQuestion, TAnswer>(Func<List<TQuestion>, Task<TAnswer>> ask)
{
    private readonly Lock _gate = new();
    private Batch? _next;
    private bool _running;

    public Task<TAnswer> AskAsync(TQuestion question)
    {
        lock (_gate)
        {
            var batch = _next ??= new([], new(TaskCreationOptions.RunContinuationsAsynchronously));
            batch.Questions.Add(question);
            if (!_running)
                ThreadPool.UnsafeQueueUserWorkItem(static batcher => _ = batcher.RunAsync(), this, preferLocal: false);
            _running = true;
            return batch.Answer.Task;
        }
    }

    private async Task RunAsync()
    {
        while (Take() is { } batch)
        {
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

    private sealed record Batch(List<TQuestion> Questions, TaskCompletionSource<TAnswer> Answer);
}
