using ActorXml.Core.Query;

namespace ActorXml;

/// <summary>
/// Stands between a running query and the caller that takes its items. Nothing leaves before the buffer is full, so a
/// short result arrives whole or not at all, and its query can be run again.
/// </summary>
internal interface IResultBuffer
{
    /// <summary>Forgets what an earlier run has added.</summary>
    /// <param name="whenFull">Is called in the middle of an <see cref="Add"/>, and must lead to a delivery or throw.</param>
    void Begin(Action whenFull);

    void Add(Item item);

    /// <summary>Gives the caller what has been added, and may wait for it.</summary>
    void Deliver();
}
