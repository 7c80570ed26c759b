using ActorXml.Core.Documents;

namespace ActorXml.Core.Storage;

/// <summary>
/// Writes the pages of a version that are not stored yet, and finds the stored ones that it no longer has. Both walks stop
/// at the pages that the two versions share, so the cost is that of the changes.
/// </summary>
internal sealed class SavePlan
{
    private readonly PageSpace _space;
    private readonly List<(Page Page, PageRef Stored)> _written = [];
    private readonly HashSet<PageAddress> _shared = [];
    private bool _metDamage;

    /// <param name="space">The document's pages.</param>
    /// <param name="trees">The version's trees. Each stored page in them must be in the trees before.</param>
    /// <param name="before">The roots of the trees that were stored last.</param>
    public SavePlan(PageSpace space, PageTree[] trees, IEnumerable<PageRef> before)
    {
        _space = space;
        Roots = Array.ConvertAll(trees, tree => Write(tree.Root));
        foreach (var root in before)
            FindDead(Page.Stored(space, root));

        // Such a page is dead already, and would be deleted from under the new version.
        if (_shared.Count > 0 && !_metDamage)
            throw new InvalidOperationException("A version has a stored page that the one saved before it had dropped.");
    }

    public PageRef[] Roots { get; }

    public List<DeadPage> Dead { get; } = [];

    /// <summary>By how many bytes the stored trees grow.</summary>
    public long Growth => _written.Sum(written => (long)written.Stored.Size) - Dead.Sum(dead => (long)dead.Size);

    /// <summary>Tells the new pages where they are. Only for a plan that is safely on disk.</summary>
    public void Adopt() => _written.ForEach(written => written.Page.Adopt(_space, written.Stored));

    private PageRef Write(Page page)
    {
        if (page.Count == 0)
            return default;
        if (page.Source is not null)
        {
            _shared.Add(page.Ref.Address);
            return page.Ref;
        }

        var stored = _space.Add(page, page is InnerPage inner ? Array.ConvertAll(inner.Children, Write) : []);
        _written.Add((page, stored));
        return stored;
    }

    private void FindDead(Page page)
    {
        if (page.Count == 0 || _shared.Remove(page.Ref.Address))
            return;
        Dead.Add(new(page.Ref.Address, page.Ref.Size));
        try
        {
            Array.ForEach((page as InnerPage)?.Children ?? [], FindDead);
        }
        catch (StoreDamagedException)
        {
            // The new version does not need this page. What is dead below it only goes on taking room.
            _metDamage = true;
        }
    }
}
