using ActorXml.Core.Storage;

namespace ActorXml.Journal;

/// <summary>One document's segments in the page database.</summary>
internal sealed class DocumentRows(PageDatabase pages, long document, bool isNew) : ISegments
{
    // Numbers are never used twice, in case a write that reported a failure has landed after all.
    private long? _last = isNew ? 0 : null;

    /// <summary>The number that the next segment will get.</summary>
    public long Next => (_last ??= pages.LastSegment(document)) + 1;

    public long NextNumber() => (_last = Next).Value;

    public byte[]? Read(long segment) => pages.Read(document, segment);

    public void Write(long segment, byte[] stored) => pages.Add(document, segment, stored);
}
