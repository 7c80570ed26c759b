namespace ActorXml.Core.Protocols;

/// <summary>
/// A junction is a node of the wait graph that stands for several blockers. When N transactions wait for the same M, each waits
/// for the junction and the junction for the M. Junctions have negative numbers, and one waits only for junctions made before it.
/// </summary>
internal static class Junctions
{
    private static long _last;

    public static long Next() => Interlocked.Decrement(ref _last);
}

/// <summary>A transaction that holds a conflicting mode, or is ahead in the queue for one; or a junction.</summary>
internal readonly record struct Blocker(long Transaction, LockMode? Mode = null)
{
    public bool IsJunction => Transaction < 0;
}
