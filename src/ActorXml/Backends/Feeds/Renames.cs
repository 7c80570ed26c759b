using System.Runtime.CompilerServices;

namespace ActorXml;

/// <summary>Ends a document's feed under its old name. It goes on under the new one, which may be in another partition.</summary>
internal sealed class RenamedException(string newName, long after) : ActorXmlException($"The document is now named '{newName}'.")
{
    public string NewName => newName;

    public long After => after;
}

internal static class Renames
{
    /// <summary>Joins the feeds of a document's names into one.</summary>
    public static async IAsyncEnumerable<XmlChange> FollowAsync(FeedRequest request, Func<FeedRequest, IAsyncEnumerable<XmlChange>> open, [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        for (FeedRequest? next = request; next is not null;)
        {
            var changes = open(next).GetAsyncEnumerator(cancellationToken);
            await using var disposal = changes.ConfigureAwait(false);
            bool wasRenamed = !ReferenceEquals(next, request);
            next = null;
            while (await MoveAsync().ConfigureAwait(false))
                yield return changes.Current;

            async ValueTask<bool> MoveAsync()
            {
                try
                {
                    return await changes.MoveNextAsync().ConfigureAwait(false);
                }
                catch (RenamedException renamed)
                {
                    next = request with { Name = renamed.NewName, After = FeedRequest.PositionOf(renamed.After) };
                    return false;
                }
                catch (DocumentNotFoundException) when (wasRenamed && request.Follows)
                {
                    // It has been dropped since, which is where a feed ends.
                    return false;
                }
            }
        }
    }
}
