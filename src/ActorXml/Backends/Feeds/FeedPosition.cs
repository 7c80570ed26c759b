using System.Globalization;

namespace ActorXml;

/// <summary>How far the feed of one store or partition has got. As text it is the version, with <c>~</c> before it and <c>/</c> and the document after it where those are needed.</summary>
/// <param name="Version">The last commit.</param>
/// <param name="Document">The last document, if that commit has changed more.</param>
/// <param name="TakesWhatIsKept">Whether changes after it had been trimmed when the feed began, so that their absence is no fault.</param>
internal sealed record FeedPosition(long Version, string? Document = null, bool TakesWhatIsKept = false)
{
    /// <summary>Null and 0 stand before all that is kept.</summary>
    public static FeedPosition Parse(string? text)
    {
        string[] parts = (text ?? "0").Split('/', 2);
        long version = VersionIn(parts[0].StartsWith('~') ? parts[0][1..] : parts[0], text);
        return new(version, parts is [_, var name] ? Uri.UnescapeDataString(name) : null, version == 0 || parts[0].StartsWith('~'));
    }

    public static long VersionIn(string digits, string? whole = null) => long.TryParse(digits, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long version)
        ? version
        : throw new ActorXmlException($"'{whole ?? digits}' is neither a version nor a position in this feed.");

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{(TakesWhatIsKept ? "~" : "")}{Version}{(Document is null ? "" : "/" + Uri.EscapeDataString(Document))}");
}
