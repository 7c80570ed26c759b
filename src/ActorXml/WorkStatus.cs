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
/// <param name="By">The author who asked for the undo.</param>
/// <param name="Steps">The steps, oldest first.</param>
public sealed record UndoNotice(string By, IReadOnlyList<StepId> Steps);

/// <summary>An author's work on one document.</summary>
/// <param name="State">How far it is.</param>
/// <param name="Steps">Its completed steps that can still be undone, oldest first.</param>
/// <param name="WaitsFor">The authors who must complete their work before this can commit.</param>
/// <param name="Undone">What undos have taken from it, oldest first.</param>
public sealed record WorkStatus(WorkState State, IReadOnlyList<StepId> Steps, IReadOnlyList<string> WaitsFor, IReadOnlyList<UndoNotice> Undone);
