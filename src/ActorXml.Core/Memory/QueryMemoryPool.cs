namespace ActorXml.Core;

/// <summary>The memory that all running queries share, so that several which each keep to their own limit cannot fill the heap together.</summary>
internal sealed class QueryMemoryPool(long size)
{
    /// <summary>With more, a runaway query would take too long to get there.</summary>
    private const long LargestDefault = 1L << 30;

    private long _taken;

    public static long DefaultForOneQuery => Math.Min(ProcessMemory.Limit / 4, LargestDefault);

    public static QueryMemoryPool OfProcess { get; } = new(ProcessMemory.Limit / 3);

    public long Taken => Interlocked.Read(ref _taken);

    /// <summary>A query whose own limit is larger than the pool can reach that limit when it runs alone.</summary>
    public bool TryTake(long bytes, long queryLimit)
    {
        if (Interlocked.Add(ref _taken, bytes) <= Math.Max(size, queryLimit))
            return true;
        Return(bytes);
        return false;
    }

    public void Return(long bytes) => Interlocked.Add(ref _taken, -bytes);
}
