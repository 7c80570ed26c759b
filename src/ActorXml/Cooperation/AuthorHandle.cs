namespace ActorXml.Cooperation;

/// <summary>One handle on an author's work, as the document knows it. An author may have several.</summary>
internal sealed class AuthorHandle(string author, Action<UndoNotice> notify)
{
    public string Author => author;

    public Action<UndoNotice> Notify => notify;

    /// <summary>Set when the root commits or aborts, to the state and the task that makes it durable.</summary>
    public TaskCompletionSource<(WorkState State, Task Durable)> Ended { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
}
