namespace ActorXml.Cooperation;

/// <summary>
/// Lets the steps that were kept out of a document try again one by one. If N tried at once, all but one would fail,
/// and so on for each: N squared attempts.
/// </summary>
internal sealed class RetryLine
{
    /// <summary>How long the next waits for a step whose closure is slow, or that never comes back.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(20);

    private Task _last = Task.CompletedTask;
    private TaskCompletionSource? _attemptEnded;

    /// <summary>Ends when the caller may try again.</summary>
    public Task JoinAsync(CancellationToken cancellationToken)
    {
        TaskCompletionSource called = new(TaskCreationOptions.RunContinuationsAsynchronously), passed = new(TaskCreationOptions.RunContinuationsAsynchronously);
        _ = PassAsync(Interlocked.Exchange(ref _last, passed.Task));
        return called.Task.WaitAsync(cancellationToken);

        async Task PassAsync(Task ahead)
        {
            await ahead.ConfigureAwait(false);
            var ended = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            Volatile.Write(ref _attemptEnded, ended);
            called.SetResult();
            await ended.Task.WaitAsync(Patience, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            passed.SetResult();
        }
    }

    /// <summary>Any step's end will do, which saves telling one caller's attempts from another's.</summary>
    public void NoteAttemptEnded() => Volatile.Read(ref _attemptEnded)?.TrySetResult();
}
