using ActorXml.Actors;
using ActorXml.Core.Transactions;
using ActorXml.Journal;

namespace ActorXml.Cooperation;

/// <summary>An event of cooperative work on its way into the log.</summary>
internal sealed class WorkEntry(Epoch epoch, DocumentChange change) : ILogEntry
{
    private readonly TaskCompletionSource _durable = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Epoch Epoch { get; } = epoch;

    public IReadOnlyList<DocumentChange> Changes { get; } = [change];

    public SnapshotValidator? Validator => null;

    public Task Durable => _durable.Task;

    public void Ordered(long number)
    {
    }

    public void Acknowledge()
    {
        Epoch.WorkInLog.TryRemove(this, out _);
        _durable.TrySetResult();
    }

    /// <summary>The workshop has already built on this event, so the epoch ends, and the next rebuilds it from the log.</summary>
    public void Refuse(ActorXmlException why)
    {
        Epoch.End();
        Epoch.WorkInLog.TryRemove(this, out _);
        _durable.TrySetException(why);
    }
}
