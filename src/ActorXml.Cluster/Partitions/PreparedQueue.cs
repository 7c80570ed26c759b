// Invariant: prepared branches enter the log in the order in which they voted.
// Reason: if one transaction saw another's work in some other partition, that other had voted here first. A snapshot of
// this partition must not show the second without the first.

namespace ActorXml.Cluster;

/// <summary>A partition's branches that have voted and are not durable yet.</summary>
internal sealed class PreparedQueue
{
    private readonly LinkedList<Place> _places = [];
    private Task _lastEntered = Task.CompletedTask;

    /// <param name="settle">Ends the branch, given the task of those ahead of it. It calls the action once its commit, if any, is on its way to the log.</param>
    public Task Add(Func<Task, Action, Task> settle)
    {
        lock (_places)
        {
            var (ahead, entered) = (_lastEntered, new TaskCompletionSource());
            _lastEntered = entered.Task;
            var place = _places.AddLast(new Place(Environment.TickCount64));
            return place.Value.Settled = RunAsync(place, () => settle(ahead, () => entered.TrySetResult()), ahead, entered);
        }
    }

    /// <summary>Ends when those that have been waiting for longer than the timeout are settled, one way or the other.</summary>
    public Task Overdue(TimeSpan timeout)
    {
        lock (_places)
        {
            bool IsOverdue(Place place) => Environment.TickCount64 - place.Since >= timeout.TotalMilliseconds;
            return _places.First is { } oldest && IsOverdue(oldest.Value) ? Task.WhenAll(_places.TakeWhile(IsOverdue).Select(place => place.Settled)) : Task.CompletedTask;
        }
    }

    private async Task RunAsync(LinkedListNode<Place> place, Func<Task> settle, Task ahead, TaskCompletionSource entered)
    {
        try
        {
            await settle().ConfigureAwait(false);
        }
        finally
        {
            lock (_places)
                _places.Remove(place);
            _ = ahead.ContinueWith(_ => entered.TrySetResult(), TaskScheduler.Default);
        }
    }

    private sealed record Place(long Since)
    {
        public Task Settled { get; set; } = Task.CompletedTask;
    }
}
