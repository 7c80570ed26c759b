namespace ActorXml;

/// <summary>Why two operations conflict or are free. A relation is that of the first operation's node to the second's.</summary>
public enum ConflictReason
{
    /// <summary>Free: neither changes anything.</summary>
    BothRead,

    /// <summary>Free: the first lies before the second.</summary>
    Preceding,

    /// <summary>Free: the first lies after the second.</summary>
    Following,

    /// <summary>Free: they use separate parts, such as an element's own text and its children.</summary>
    Separate,

    /// <summary>Free: their nodes overlap in the plane, but predicates pick different elements.</summary>
    DifferentKey,

    /// <summary>Free: one deletes everything that the other changes. Only with the option for conservative deletes.</summary>
    ConservativeDelete,

    /// <summary>A conflict: both use the same node.</summary>
    Self,

    /// <summary>A conflict: the first contains the second.</summary>
    Ancestor,

    /// <summary>A conflict: the first lies inside the second.</summary>
    Descendant,

    /// <summary>A conflict, because one of them could not be analysed.</summary>
    NotAnalysed,
}

/// <summary>Whether two operations conflict, and why.</summary>
public readonly record struct ConflictVerdict
{
    internal ConflictVerdict(ConflictReason reason, PlaneNode? first = null, PlaneNode? second = null, string? note = null) => (Reason, First, Second, Note) = (reason, first, second, note);

    /// <summary>False only if, in every valid document, their order changes neither what is read nor what is left.</summary>
    public bool IsConflict => Reason is ConflictReason.Self or ConflictReason.Ancestor or ConflictReason.Descendant or ConflictReason.NotAnalysed;

    /// <summary>Why.</summary>
    public ConflictReason Reason { get; }

    /// <summary>The first operation's node that the reason is about, if there is one.</summary>
    public PlaneNode? First { get; }

    /// <summary>The second operation's.</summary>
    public PlaneNode? Second { get; }

    /// <summary>The reason in words, with the nodes.</summary>
    public string Explanation => Reason switch
    {
        ConflictReason.BothRead => "both only read",
        ConflictReason.Preceding => $"preceding: {First} lies before {Second}",
        ConflictReason.Following => $"following: {First} lies after {Second}",
        ConflictReason.Separate => "separate: neither changes what the other uses",
        ConflictReason.DifferentKey => $"different key: they ask for different values of {First}",
        ConflictReason.ConservativeDelete => "conservative delete: one removes all that the other changes",
        ConflictReason.Self => $"self: both use {First}{Note}",
        ConflictReason.Ancestor => $"ancestor: {First} contains {Second}{Note}",
        ConflictReason.Descendant => $"descendant: {First} lies inside {Second}{Note}",
        _ => $"not analysed: {Note}",
    };

    private string? Note { get; }

    /// <summary><c>conflict</c> or <c>free</c>, then the explanation.</summary>
    public override string ToString() => $"{(IsConflict ? "conflict" : "free")} {Explanation}";
}
