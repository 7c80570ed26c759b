namespace ActorXml.Cluster;

/// <summary>A change without its patch, or a mark.</summary>
internal sealed record ChangeHead(string Document, long Version, string Position, XmlChangeKind Kind, string? Author, DateTimeOffset Time, IReadOnlyList<XmlEdit> Edits)
{
    public XmlChange ToChange(IEnumerable<string> patchText) => new XmlChange(Document, Version, Kind, Author, Time, new(Edits, patchText)).At(Position);
}

/// <summary>A piece of a change's patch. Most changes have only one, and the first brings the rest of the change.</summary>
internal sealed record ChangePiece(ChangeHead? Head, string Text, bool IsLast)
{
    /// <summary>About the bytes that it takes on the wire.</summary>
    public long Size => System.Text.Encoding.UTF8.GetByteCount(Text) + (Head?.Edits.Sum(edit => (long)edit.Path.Length + (edit.OldValue?.Length ?? 0) + (edit.NewValue?.Length ?? 0)) ?? 0);

    public static IEnumerable<ChangePiece> AllOf(XmlChange change)
    {
        ChangePiece? previous = null;
        foreach (string text in change.PatchText)
        {
            if (previous is not null)
                yield return previous;
            previous = new(previous is null ? new(change.Document, change.Version, change.Position, change.Kind, change.Author, change.Time, change.Edits) : null, text, IsLast: false);
        }

        yield return previous! with { IsLast = true };
    }
}
