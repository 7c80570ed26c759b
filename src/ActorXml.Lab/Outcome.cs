namespace ActorXml.Lab;

/// <summary>What became of a step.</summary>
public enum OutcomeKind
{
    /// <summary>It ran, and the text is its result.</summary>
    Done,

    /// <summary>It waits for other transactions.</summary>
    Waits,

    /// <summary>Its transaction was aborted.</summary>
    Aborted,

    /// <summary>It will run once its transaction has stopped waiting at an earlier step.</summary>
    Queued,

    /// <summary>Its transaction had been aborted before.</summary>
    Skipped,

    /// <summary>The engine failed.</summary>
    Failed,
}

/// <summary>One thing that happened to a transaction when a step was taken, by itself or by another.</summary>
public sealed record Outcome
{
    internal Outcome(string transaction, OutcomeKind kind, string text, IReadOnlyList<string> reasons) =>
        (Transaction, Kind, Text, Reasons) = (transaction, kind, text, reasons);

    /// <summary>Its name.</summary>
    public string Transaction { get; }

    /// <summary>What happened.</summary>
    public OutcomeKind Kind { get; }

    /// <summary>The same as a script words it, such as <c>900</c>, <c>waits for t1</c> or <c>aborted: deadlock</c>.</summary>
    public string Text { get; }

    /// <summary>The locks behind a wait, the cause of an abort or refusal, and the order edges that the step added.</summary>
    public IReadOnlyList<string> Reasons { get; internal init; }

    /// <summary>Whether this is the step's own first outcome, rather than something that followed from it.</summary>
    public bool IsDirect { get; internal init; }

    /// <summary>What a script has after <c>=&gt;</c>.</summary>
    public override string ToString() => IsDirect ? Text : Kind == OutcomeKind.Aborted ? $"{Transaction} {Text}" : $"{Transaction} resumes: {Text}";
}
