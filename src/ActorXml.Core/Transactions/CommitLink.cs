namespace ActorXml.Core.Transactions;

/// <summary>
/// One commit in a list that points forwards, so that whoever holds a link can see what was committed since. The list may be
/// cut into stretches: one dead link in an old generation would otherwise carry every later commit through a garbage collection.
/// </summary>
/// <param name="changes">What the commit did.</param>
/// <param name="reach">How many later commits will be linked on before a cut. By default there is none.</param>
internal sealed class CommitLink(IReadOnlyList<DocumentChange> changes, long reach = long.MaxValue)
{
    public const int Stretch = 128;

    private volatile CommitLink? _next;
    private long _reach = reach;

    public IReadOnlyList<DocumentChange> Changes { get; } = changes;

    /// <summary>Null at the newest commit, and at a cut.</summary>
    public CommitLink? Next => _next;

    public bool IsNeverCut => _reach > long.MaxValue / 2;

    public CommitLink Then(IReadOnlyList<DocumentChange> next) => _reach is > 0 and var left ? _next = new(next, left - 1) : new(next, Stretch);

    /// <summary>Asks that the next cut be put off. It comes too late if the next commit is linked already.</summary>
    public void AskForReach(long commits) => _reach = Math.Max(_reach, commits);

    public bool LeadsTo(CommitLink later)
    {
        var link = this;
        while (link is not null && link != later)
            link = link.Next;
        return link is not null;
    }

    /// <summary>The changes to one document after this commit, up to and including a later one that it <see cref="LeadsTo"/>.</summary>
    public IEnumerable<DocumentChange> ChangesUntil(CommitLink last, string document)
    {
        for (var link = this; link != last;)
        {
            link = link.Next ?? throw new InvalidOperationException("The list of commits is cut.");
            for (int i = 0; i < link.Changes.Count; i++)
            {
                if (link.Changes[i].Name == document)
                    yield return link.Changes[i];
            }
        }
    }
}
