namespace ActorXml;

/// <summary>What an operation does to the nodes that its path names.</summary>
public enum OperationKind
{
    /// <summary>Reads them, with everything in them.</summary>
    Read,

    /// <summary>Adds them: the path's last step names the new child.</summary>
    Insert,

    /// <summary>Removes them.</summary>
    Delete,

    /// <summary>Changes anything in them, attributes included. They keep their names.</summary>
    Replace,
}
