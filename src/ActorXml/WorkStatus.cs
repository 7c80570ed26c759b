namespace ActorXml;

/// <summary>The states of an author's work.</summary>
public enum WorkState
{
    /// <summary>It takes steps.</summary>
    Active,

    /// <summary>It takes no more steps, and commits once everything that it depends on can. Its steps can still be undone.</summary>
    Completed,

    /// <summary>It can never be undone.</summary>
    Committed,

    /// <summary>All its steps are undone.</summary>
    Aborted,
}

/// <summary>That an undo took steps of this author, or a part of one.</summary>
public sealed record UndoNotice
{
    internal UndoNotice(string by, IReadOnlyList<StepId> steps) => (By, Steps) = (by, steps);

    /// <summary>The author who asked for the undo.</summary>
    public string By { get; }

    /// <summary>The steps, oldest first.</summary>
    public IReadOnlyList<StepId> Steps { get; }
}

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
