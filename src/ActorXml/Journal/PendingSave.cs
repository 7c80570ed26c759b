namespace ActorXml.Journal;

/// <summary>A document's share of a checkpoint whose pages are written, and whose manifest is not.</summary>
/// <param name="Directory">The segment that the manifest is to name.</param>
/// <param name="Obsolete">Runs of segments that go with that manifest, each up to but not including its end.</param>
/// <param name="Adopt">To be run once the manifest is durable.</param>
internal sealed record PendingSave(long Directory, (long From, long To)[] Obsolete, Action Adopt)
{
    public void DeleteObsolete(PageDatabase pages, long document)
    {
        foreach (var (from, to) in Obsolete.Where(run => run.From < run.To))
            pages.Delete(document, from, to);
    }
}
