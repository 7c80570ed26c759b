// Invariant: a caller never resumes inside an actor. An answer that comes while the caller is still listening is handed
// over in place, and any later one through the thread pool.

using System.Threading.Tasks.Sources;
using ActorXml.Core.Transactions;

namespace ActorXml.Actors;

/// <summary>Carries the answers to one transaction's requests, one at a time and without allocating.</summary>
internal sealed class Reply : IValueTaskSource<Answer?>, IThreadPoolWorkItem
{
    private static readonly object Listening = new(), Waiting = new();

    private ManualResetValueTaskSourceCore<Answer?> _source;

    // One of the two marks while an answer is expected. Otherwise the last answer: an exception, an answer or null.
    private object? _state;

    public bool IsListening => Volatile.Read(ref _state) == Listening;

    /// <summary>Expects an answer, which the caller may stay for.</summary>
    public void Listen() => Interlocked.Exchange(ref _state, Listening);

    /// <summary>Ends <see cref="Listen"/>. The result must be awaited, once, before the next request.</summary>
    public ValueTask<Answer?> Take()
    {
        _source.Reset();
        return Interlocked.CompareExchange(ref _state, Waiting, Listening) switch
        {
            Exception failure => ValueTask.FromException<Answer?>(failure),
            var answer when answer != Listening => new((Answer?)answer),
            _ => new(this, _source.Version),
        };
    }

    /// <summary>Expects an answer, and resumes the caller behind the pool's other work. The result must be awaited, once, before the next request.</summary>
    public ValueTask<Answer?> Wait()
    {
        _source.Reset();
        Interlocked.Exchange(ref _state, Waiting);
        return new(this, _source.Version);
    }

    /// <summary>Hands over an exception, an answer or null. It does nothing if no answer is expected.</summary>
    public void Give(object? answer)
    {
        if (Interlocked.CompareExchange(ref _state, answer, Listening) == Waiting && Interlocked.CompareExchange(ref _state, answer, Waiting) == Waiting)
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
    }

    public void Execute()
    {
        if (_state is Exception failure)
            _source.SetException(failure);
        else
            _source.SetResult((Answer?)_state);
    }

    public Answer? GetResult(short token) => _source.GetResult(token);

    public ValueTaskSourceStatus GetStatus(short token) => _source.GetStatus(token);

    public void OnCompleted(Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags) => _source.OnCompleted(continuation, state, token, flags);
}
