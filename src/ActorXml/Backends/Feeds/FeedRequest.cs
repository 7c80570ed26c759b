using System.Globalization;

namespace ActorXml;

/// <summary>
/// Which changes a feed gives. Between them come marks, which only say how far it has got: at the end of what there is, unless
/// the last change has said that.
/// </summary>
/// <param name="Name">The document. Null for the whole store.</param>
/// <param name="After">A change's position, or <see cref="Now"/>. Null for all that are kept.</param>
/// <param name="Follows">Whether to wait for more at the end.</param>
/// <param name="Path">Only changes at, above or within what this selects.</param>
/// <param name="Prefix">Only documents whose names start with this.</param>
/// <param name="Author">Only this author's.</param>
/// <param name="Since">Only from this time on.</param>
/// <param name="WantsEdits">Whether the changes need their <see cref="XmlChange.Edits"/>.</param>
internal sealed record FeedRequest(
    string? Name, string? After, bool Follows, XmlExpression? Path = null, string Prefix = "", string? Author = null, DateTimeOffset? Since = null, bool WantsEdits = true)
{
    public const string Now = "now";

    public static string? PositionOf(long? version) => version?.ToString(CultureInfo.InvariantCulture);

    public bool Wants(string name, string formerName, string? author, long unixMilliseconds) =>
        (name.StartsWith(Prefix, StringComparison.Ordinal) || formerName.StartsWith(Prefix, StringComparison.Ordinal))
        && (Author is null || Author == author)
        && !(unixMilliseconds < Since?.ToUnixTimeMilliseconds());

    /// <summary>The same feed from after a position or a time. Given neither, one that follows starts now, unless it has <see cref="Since"/>.</summary>
    /// <param name="start">As a person or a request writes it.</param>
    /// <param name="isLocal">Whether a time without a zone is local, and not UTC.</param>
    public FeedRequest StartingAfter(string? start, bool isLocal = false) => start is not null && Times.Parse(start, isLocal)?.AddMilliseconds(1) is { } time
        ? this with { Since = Since > time ? Since : time }
        : this with { After = start ?? (Follows && Since is null ? Now : null) };

    /// <summary>The same feed, from after one of its changes or marks.</summary>
    public FeedRequest Past(XmlChange change)
    {
        bool hasOtherName = Name is not null && (change.IsMark || (change is { Kind: XmlChangeKind.Rename, Edits: [var rename] } && rename.OldValue == Name));
        return this with { After = change.Position, Name = hasOtherName ? change.Document : Name };
    }
}
