namespace ActorXml;

/// <summary>An author's work on one document.</summary>
public sealed record WorkStatus
{
    internal WorkStatus(WorkState state, IReadOnlyList<StepId> steps, IReadOnlyList<string> waitsFor, IReadOnlyList<UndoNotice> undone) =>
        (State, Steps, WaitsFor, Undone) = (state, steps, waitsFor, undone);

    /// <summary>How far it is.</summary>
    public WorkState State { get; }

    /// <summary>Its completed steps that can still be undone, oldest first.</summary>
    public IReadOnlyList<StepId> Steps { get; }

    /// <summary>The authors who must complete their work before this can commit.</summary>
    public IReadOnlyList<string> WaitsFor { get; }

    /// <summary>What undos have taken from it, oldest first.</summary>
    public IReadOnlyList<UndoNotice> Undone { get; }
}
