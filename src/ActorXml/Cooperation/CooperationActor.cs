using ActorXml.Core.Protocols;
using Akka.Actor;

namespace ActorXml.Cooperation;

/// <summary>A call on a <see cref="CooperativeDocument"/>, whose methods say what each does.</summary>
internal abstract record WorkRequest : INoSerializationVerificationNeeded
{
    public TaskCompletionSource<object?> Answer { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
}

internal abstract record WorkRequest<T> : WorkRequest;

internal sealed record IsWorkOpen : WorkRequest<bool>;

internal sealed record JoinWork(AuthorHandle Handle, bool HoldsLock) : WorkRequest<Task?>;

internal sealed record LeaveWork(AuthorHandle Handle) : WorkRequest<bool>;

internal sealed record BeginStep(AuthorHandle Handle) : WorkRequest<ActiveStep>;

internal sealed record CallInStep(StepNodes Nodes, StoredNode Node, NodeCall Call, CancellationToken Cancellation) : WorkRequest<object?>;

internal sealed record CompleteStep(AuthorHandle Handle, ActiveStep Step) : WorkRequest<(StepId Id, Task Durable)>;

internal sealed record GiveUpStep(ActiveStep Step) : WorkRequest<Task>;

internal sealed record UndoStep(AuthorHandle Handle, StepId Step, XmlExpression? Part, bool OnlyPreview) : WorkRequest<(List<StepId> Steps, Task Durable)>;

internal sealed record CompleteWork(AuthorHandle Handle) : WorkRequest<bool>;

internal sealed record AbortWork(AuthorHandle Handle) : WorkRequest<bool>;

internal sealed record GetWorkStatus(AuthorHandle Handle) : WorkRequest<(WorkStatus Status, Task Durable)>;

/// <summary>Owns a document while cooperative work is open on it, and takes the authors' calls one at a time.</summary>
internal sealed class CooperationActor(CooperativeDocument document) : UntypedActor
{
    protected override void OnReceive(object message)
    {
        var request = (WorkRequest)message;
        try
        {
            request.Answer.SetResult(Handle(request));
        }
        catch (Exception refusal)
        {
            request.Answer.SetException(refusal);
        }
    }

    private object? Handle(WorkRequest request) => request switch
    {
        IsWorkOpen => document.IsOpen,
        JoinWork join => document.Join(join.Handle, join.HoldsLock),
        LeaveWork leave => document.Leave(leave.Handle),
        BeginStep begin => document.Begin(begin.Handle),
        CallInStep call => document.Run(call),
        CompleteStep complete => document.Complete(complete.Handle, complete.Step),
        GiveUpStep giveUp => document.GiveUp(giveUp.Step),
        UndoStep undo => document.Undo(undo.Handle, undo.Step, undo.Part, undo.OnlyPreview),
        CompleteWork complete => document.CompleteWork(complete.Handle),
        AbortWork abort => document.AbortWork(abort.Handle),
        GetWorkStatus status => document.StatusOf(status.Handle),
        _ => throw new InvalidOperationException($"{request.GetType().Name} has no handler."),
    };
}
