namespace ActorXml;

/// <summary>How concurrent transactions are kept apart. Every one is serializable, and the stored data does not depend on the choice.</summary>
public enum Protocol
{
    /// <summary>Node, level and subtree locks in 20 modes, with edge and axis locks.</summary>
    TaDom3Plus,

    /// <summary>Two-phase locking of whole documents.</summary>
    Doc2PL,

    /// <summary>Two-phase locking of the parent whose child list is followed or changed.</summary>
    Node2PL,

    /// <summary>Two-phase locking of the nodes whose pointers are followed or changed.</summary>
    NO2PL,

    /// <summary>Two-phase locking of single pointers.</summary>
    OO2PL,

    /// <summary>Timestamp ordering over insert and delete marks.</summary>
    Xto,

    /// <summary>Like <see cref="Xto"/>, but conflicts decide the commit order.</summary>
    Xco,

    /// <summary>taDOM with 8 modes.</summary>
    TaDom2,

    /// <summary>taDOM2 with 4 more modes, which save locking children on conversion.</summary>
    TaDom2Plus,

    /// <summary>taDOM with 12 modes, among them write locks on single nodes.</summary>
    TaDom3,

    /// <summary>Multi-granularity locking with one intention mode.</summary>
    Rix,

    /// <summary><see cref="Rix"/>, locking children where that would take X.</summary>
    RixPlus,

    /// <summary>Multi-granularity locking with read and write intentions.</summary>
    Irix,

    /// <summary><see cref="Irix"/> with the combined mode RIX.</summary>
    IrixPlus,

    /// <summary><see cref="IrixPlus"/> with an update mode.</summary>
    Urix,

    /// <summary>No locks: a transaction works on a snapshot and is validated before it commits.</summary>
    Optimistic,
}
