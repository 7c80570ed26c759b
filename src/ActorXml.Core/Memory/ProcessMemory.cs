namespace ActorXml.Core;

internal static class ProcessMemory
{
    /// <summary>What the heap may grow to: its configured limit, or else the container's or the machine's memory.</summary>
    public static long Limit => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
}
