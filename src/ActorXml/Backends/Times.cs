using System.Globalization;

namespace ActorXml;

/// <summary>A version, or a time that stands for the version which a document had then.</summary>
internal readonly record struct VersionOrTime(long Version, DateTimeOffset? Time = null)
{
    /// <summary>Null if it is neither.</summary>
    /// <param name="text">Digits, also in the quotes of an ETag, or a time as <see cref="Times.Parse"/> reads it.</param>
    /// <param name="isLocal">Whether a time without a zone is local, and not UTC.</param>
    public static VersionOrTime? Parse(string text, bool isLocal) =>
        long.TryParse(text.Trim('"'), NumberStyles.None, CultureInfo.InvariantCulture, out long version) ? new(version) : Times.Parse(text, isLocal) is { } time ? new(0, time) : null;

    public async Task<long> InAsync(XmlStore store, string name, CancellationToken cancellationToken) =>
        Time is { } time ? await store.GetVersionAtAsync(name, time, cancellationToken).ConfigureAwait(false) : Version;
}

/// <summary>Times as people and requests write them: ISO 8601.</summary>
internal static class Times
{
    public const string Example = "2026-03-01T14:30:00Z";

    private static readonly string[] Forms = ["yyyy-MM-dd", "yyyy-MM-dd'T'HH:mmK", "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK"];

    public static string Text(DateTimeOffset time) => time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);

    /// <summary>A space may stand for the T, and for the plus of an offset, which is what a URL makes of that.</summary>
    public static DateTimeOffset? Parse(string text, bool isLocal)
    {
        string[] parts = text.ToUpperInvariant().Split(['T', ' '], 2);
        string usual = parts is [var date, var clock] ? $"{date}T{clock.Replace(" +", "+", StringComparison.Ordinal).Replace(" -", "-", StringComparison.Ordinal).Replace(' ', '+')}" : text;
        return DateTimeOffset.TryParseExact(usual, Forms, CultureInfo.InvariantCulture, isLocal ? DateTimeStyles.AssumeLocal : DateTimeStyles.AssumeUniversal, out var time) ? time : null;
    }
}
