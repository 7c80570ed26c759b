namespace ActorXml.Core.Protocols;

/// <summary>That an undo took some of an author's steps, or a part of one.</summary>
internal sealed record Notice(string By, IReadOnlyList<long> Steps);

/// <summary>One author's open work: the paper's root transaction.</summary>
internal sealed class Root(string author)
{
    public string Author { get; } = author;

    public bool IsCompleted { get; set; }

    public SortedDictionary<long, Step> Steps { get; } = [];

    /// <summary>For each other root, how many dependencies its open steps have on that root's.</summary>
    public Dictionary<Root, int> Needs { get; } = [];

    public List<Notice> Notices { get; } = [];

    /// <summary>The oldest of its steps that another author has undone.</summary>
    public long? OldestLoss { get; set; }
}
