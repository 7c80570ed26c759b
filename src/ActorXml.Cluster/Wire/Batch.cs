namespace ActorXml.Cluster;

/// <summary>As much of something large as one call carries.</summary>
internal sealed record Batch(IReadOnlyList<object> Parts, bool IsLast)
{
    /// <summary>In bytes. The part that reaches it is the batch's last.</summary>
    public const int TargetSize = 1024 * 1024;
}
