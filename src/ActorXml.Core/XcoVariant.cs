namespace ActorXml;

/// <summary>What a reader under <see cref="Protocol.Xco"/> does at a node that is marked by a transaction not yet ordered against it.</summary>
public enum XcoVariant
{
    /// <summary>Passes over both deleted and inserted nodes. The paper's choice.</summary>
    IgnoreBoth,

    /// <summary>Visits deleted nodes and passes over inserted ones, so it never chooses to see uncommitted work.</summary>
    TraverseDeleted,

    /// <summary>Passes over deleted nodes and visits inserted ones.</summary>
    TraverseInserted,

    /// <summary>Visits both.</summary>
    TraverseBoth,
}
