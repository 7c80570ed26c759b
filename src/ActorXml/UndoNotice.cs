namespace ActorXml;

/// <summary>That an undo took steps of this author, or a part of one.</summary>
public sealed record UndoNotice
{
    internal UndoNotice(string by, IReadOnlyList<StepId> steps) => (By, Steps) = (by, steps);

    /// <summary>The author who asked for the undo.</summary>
    public string By { get; }

    /// <summary>The steps, oldest first.</summary>
    public IReadOnlyList<StepId> Steps { get; }
}
