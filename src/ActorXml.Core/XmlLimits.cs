namespace ActorXml;

/// <summary>Bounds on what a store accepts. Input past one of them is refused with the name of the limit.</summary>
public sealed record XmlLimits
{
    internal static XmlLimits Default { get; } = new();

    /// <summary>How deeply elements may nest.</summary>
    public int MaxDepth { get; init; } = 20_000;

    /// <summary>Characters in one text node, attribute value, comment or processing instruction.</summary>
    public int MaxTextLength { get; init; } = 128 * 1024 * 1024;

    /// <summary>Characters that the entity references of one document may expand to, all together.</summary>
    public long MaxEntityExpansion { get; init; } = 64 * 1024 * 1024;

    /// <summary>Characters in one expression or statement.</summary>
    public int MaxExpressionLength { get; init; } = 1024 * 1024;

    /// <summary>How deeply the parts of an expression may nest.</summary>
    public int MaxExpressionNesting { get; init; } = 200;

    /// <summary>How deeply the functions of a query may call each other.</summary>
    public int MaxQueryRecursion { get; init; } = 1_000;

    /// <summary>How long one expression or statement may compute. Time spent waiting for other transactions does not count.</summary>
    public TimeSpan MaxQueryTime { get; init; } = TimeSpan.FromMinutes(5);

#if NET
    /// <summary>
    /// Bytes that one expression or statement may hold at a time, as an estimate of its sequences, sorts, strings, new nodes, pending
    /// updates and any result that is returned whole. The default is a quarter of the process's memory limit, and at most 1 GiB.
    /// </summary>
    public long MaxQueryMemory { get; init; } = Core.QueryMemoryPool.DefaultForOneQuery;

    /// <summary>
    /// Bytes of memory that one transaction's edits may take, by an estimate that counts each node which they insert or which lies in
    /// what they delete or rename. Imports and drops do not count. The default is half of the process's memory limit.
    /// </summary>
    public long MaxTransactionMemory { get; init; } = Core.ProcessMemory.Limit / 2;
#endif

    /// <summary>Bytes of edits in one transaction. Imports do not count.</summary>
    public long MaxTransactionSize { get; init; } = 512 * 1024 * 1024;
}
