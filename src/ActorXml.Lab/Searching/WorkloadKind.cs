namespace ActorXml.Lab.Searching;

/// <summary>What a random workload is about.</summary>
internal enum WorkloadKind
{
    /// <summary>Every operation and axis, on a document without a schema.</summary>
    Plain,

    /// <summary>One child list with DTD groups.</summary>
    Groups,

    /// <summary>A DTD's defaults, types and entities.</summary>
    Dtd,

    /// <summary>Validation against a DTD.</summary>
    ValidDtd,

    /// <summary>Validation against an XSD.</summary>
    Xsd,

    /// <summary>Two documents, and namespaces that are declared again.</summary>
    Joins,

    /// <summary>Cooperative steps and undos beside transactions.</summary>
    Authors,
}
