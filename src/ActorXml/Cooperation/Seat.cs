namespace ActorXml.Cooperation;

/// <summary>An author's handle as the desk knows it.</summary>
internal sealed class Seat(string author, Action<UndoNotice> notify)
{
    public string Author { get; } = author;

    public Action<UndoNotice> Notify { get; } = notify;

    /// <summary>Set when the root commits or aborts, to the state and the task that makes it durable.</summary>
    public TaskCompletionSource<(WorkState State, Task Durable)> Ended { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
}
