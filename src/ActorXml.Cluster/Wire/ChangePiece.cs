namespace ActorXml.Cluster;

/// <summary>A change with a piece of its patch's text. Most changes have only one.</summary>
internal sealed record ChangePiece(long Version, XmlChangeKind Kind, string? Author, DateTimeOffset Time, string Text, bool IsFirst, bool IsLast)
{
    public static IEnumerable<ChangePiece> AllOf(XmlChange change)
    {
        ChangePiece? previous = null;
        foreach (string text in change.PatchText)
        {
            if (previous is not null)
                yield return previous;
            previous = new(change.Version, change.Kind, change.Author, change.Time, text, IsFirst: previous is null, IsLast: false);
        }

        yield return previous! with { IsLast = true };
    }
}
