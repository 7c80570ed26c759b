using ActorXml.Core.Transactions;
using ActorXml.Journal;

namespace ActorXml.Cooperation;

/// <summary>An event of cooperative work on its way into the log. It has nothing to validate, as its document has no other writer.</summary>
internal sealed class WorkEntry(LogInbox inbox, DocumentChange change) : LogEntry(inbox, [change], new(hasTurn: false))
{
    private readonly TaskCompletionSource _durable = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Task Durable => _durable.Task;

    protected override void Answered(ActorXmlException? refusal)
    {
        if (refusal is null)
        {
            _durable.SetResult();
            return;
        }

        // The workshop has already built on this event, so the epoch ends, and the next rebuilds it from the log.
        Epoch.End();
        _durable.SetException(refusal);
    }
}

/// <summary>Numbers the events of cooperative work. Each id is above every commit's number, so that none comes twice after a restart.</summary>
internal sealed class WorkIds(PublishedState published)
{
    private readonly Lock _gate = new();
    private long _last;

    public long Next(long after)
    {
        lock (_gate)
            return _last = Math.Max(Math.Max(_last, after), published.Head.Number) + 1;
    }
}
