using System.Globalization;
using Microsoft.Extensions.Primitives;
using Microsoft.Net.Http.Headers;

namespace ActorXml.Server;

/// <summary>A request's If-Match and If-None-Match headers. A document's entity tag is its version.</summary>
internal sealed class Preconditions(HttpRequest request)
{
    private readonly IList<EntityTagHeaderValue>? _match = Parse(HeaderNames.IfMatch, request.Headers.IfMatch);
    private readonly IList<EntityTagHeaderValue>? _noneMatch = Parse(HeaderNames.IfNoneMatch, request.Headers.IfNoneMatch);

    public bool Any => _match is not null || _noneMatch is not null;

    public static string TagOf(long version) => string.Create(CultureInfo.InvariantCulture, $"\"{version}\"");

    /// <summary>Refuses with 412 unless both headers allow the version, which is null if there is no document.</summary>
    public void Require(long? version)
    {
        if (CallerHas(version))
            throw Failed(HeaderNames.IfNoneMatch, version);
    }

    /// <summary>Refuses with 412 unless If-Match allows the version, and then says whether If-None-Match names it.</summary>
    public bool CallerHas(long? version) =>
        _match is null || Names(_match, version) ? Names(_noneMatch, version) : throw Failed(HeaderNames.IfMatch, version);

    /// <summary>A weak tag counts for If-Match too. A proxy that compresses an answer weakens its tag, which still names exactly one version.</summary>
    private static bool Names(IList<EntityTagHeaderValue>? tags, long? version) =>
        version is { } number && tags is not null && tags.Any(tag => tag.Tag == "*" || tag.Compare(new(TagOf(number)), useStrongComparison: false));

    private static RefusalException Failed(string header, long? version) =>
        new(Status412PreconditionFailed, $"{header} does not hold: " + (version is null ? "there is no such document." : $"the document exists at version {version}."));

    private static IList<EntityTagHeaderValue>? Parse(string header, StringValues values) =>
        values.Count == 0 ? null
        : EntityTagHeaderValue.TryParseStrictList(values!, out var tags) ? tags
        : throw new RefusalException(Status400BadRequest, $"{header} takes * or versions in double quotes, as the ETag header gives them.");
}
