namespace ActorXml;

/// <summary>What a transaction is protected from.</summary>
public enum Isolation
{
    /// <summary>The outcome is that of some serial order.</summary>
    Serializable,

    /// <summary>Nodes that were read stay as they are, but a repeated search may find new ones. Only for taDOM and the multi-granularity protocols.</summary>
    RepeatableRead,
}
