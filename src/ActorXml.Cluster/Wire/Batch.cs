namespace ActorXml.Cluster;

/// <summary>As much of something large as one call carries. Each part is a byte array or a <see cref="DocumentUpdate"/>.</summary>
internal sealed record Batch(IReadOnlyList<object> Parts, bool IsLast)
{
    /// <summary>In bytes. The part that reaches it is the batch's last.</summary>
    public const int TargetSize = 1024 * 1024;

    /// <summary>Pulls no part beyond those that it takes.</summary>
    public static Batch Take(IEnumerator<object> parts)
    {
        List<object> taken = [];
        for (long size = 0; size < TargetSize; size += parts.Current is byte[] bytes ? bytes.Length : ((DocumentUpdate)parts.Current).Size)
        {
            if (!parts.MoveNext())
                return new(taken, IsLast: true);
            taken.Add(parts.Current);
        }

        return new(taken, IsLast: false);
    }

    /// <summary>The parts of a batch and of those after it, each of which is fetched when the one before has been used.</summary>
    public static async IAsyncEnumerable<object> JoinAsync(Batch batch, Func<Task<Batch>> fetchNext)
    {
        for (; ; batch = await fetchNext().ConfigureAwait(false))
        {
            foreach (object part in batch.Parts)
                yield return part;
            if (batch.IsLast)
                yield break;
        }
    }
}
