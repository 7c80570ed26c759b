namespace ActorXml.Core.Protocols;

/// <summary>Locks on a document's name and on the list of documents, which isolate creating, replacing and dropping.</summary>
internal static class DocumentModes
{
    private static readonly LockMode[] Modes = LockMode.Table(("open", "open"), ("exclusive", ""), ("list", "list"), ("create-or-drop", "create-or-drop"));

    public static LockMode Open => Modes[0];

    public static LockMode Exclusive => Modes[1];

    public static LockMode List => Modes[2];

    public static LockMode ChangeList => Modes[3];

    public static Claim Claim(LockMode mode) => new(new Resource(ResourceKind.Document, default), mode);
}
