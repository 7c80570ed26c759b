using System.Diagnostics;

namespace ActorXml.Cluster;

/// <summary>Keeps one round trip in flight, and puts everything that was asked meanwhile into the next. So an answer is never older than its question.</summary>
internal sealed class Batcher<TQuestion, TAnswer>(Func<List<TQuestion>, Task<TAnswer>> ask)
{
    private const int BusyBatch = 4;

    private static readonly TimeSpan LongestRest = TimeSpan.FromMilliseconds(10);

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
                _ = Task.Run(RunAsync);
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
                long began = Stopwatch.GetTimestamp();
                batch.Answer.SetResult(await ask(batch.Questions).ConfigureAwait(false));

                // A round trip costs about the same whatever it holds, so when busy it rests for as long as the last one took.
                if (batch.Questions.Count >= BusyBatch)
                    await Task.Delay(new[] { Stopwatch.GetElapsedTime(began), LongestRest }.Min()).ConfigureAwait(false);
            }
            catch (Exception failure)
            {
                batch.Answer.SetException(failure);
            }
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
