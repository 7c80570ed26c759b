namespace ActorXml;

/// <summary>Which changes the feed of a whole store gives.</summary>
public sealed record FeedOptions
{
    /// <summary>The <see cref="XmlChange.Position"/> of the last change that was seen. "0" stands before all that are kept.</summary>
    public string? After { get; init; }

    /// <summary>Only documents whose names start with this.</summary>
    public string Prefix { get; init; } = "";

    /// <summary>Only this author's changes.</summary>
    public string? Author { get; init; }

    /// <summary>Only changes from this time on.</summary>
    public DateTimeOffset? Since { get; init; }

    /// <summary>Only changes that touch a node which this XPath selects before or after them, or something within it.</summary>
    public XmlExpression? Path { get; init; }

    internal FeedRequest ToRequest(bool follows) => new FeedRequest(null, null, follows, Path, Prefix ?? "", Author, Since).StartingAfter(After);
}
