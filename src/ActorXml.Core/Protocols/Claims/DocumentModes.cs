namespace ActorXml.Core.Protocols;

/// <summary>Locks on a document's name and on the list of documents, which isolate creating, replacing and dropping.</summary>
internal static class DocumentModes
{
    private static readonly LockMode[] OnName = LockMode.Table(("open", "open"), ("exclusive", ""));
    private static readonly LockMode[] OnList = LockMode.Table(("list", "list"), ("create-or-drop", "create-or-drop"));

    public static LockMode Open => OnName[0];

    public static LockMode Exclusive => OnName[1];

    public static LockMode List => OnList[0];

    public static LockMode ChangeList => OnList[1];

    public static Claim Claim(LockMode mode) => new(new Resource(ResourceKind.Document, default), mode);
}
