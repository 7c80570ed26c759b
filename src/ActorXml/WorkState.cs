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
