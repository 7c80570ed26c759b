namespace ActorXml.Tests.PowerCuts;

/// <summary>Something that happened to a store's folder, in the order in which it happened.</summary>
internal abstract record DiskEvent;

/// <summary>A change to the folder's list of names. It is safe once the folder is synced.</summary>
internal abstract record NameChange(string File) : DiskEvent;

/// <summary>The name now stands for a new file: an empty one, or one that was synced under another name.</summary>
internal sealed record Created(string File, byte[] Content) : NameChange(File);

internal sealed record Deleted(string File) : NameChange(File);

internal sealed record FolderSynced : DiskEvent;

/// <summary>A change to a file's content. It is safe once that file is synced.</summary>
internal abstract record ContentChange(string File) : DiskEvent;

internal sealed record Written(string File, long Offset, byte[] Bytes) : ContentChange(File);

internal sealed record Truncated(string File, long Length) : ContentChange(File);

internal sealed record Synced(string File) : DiskEvent;

/// <summary>The store has acknowledged a commit, or shown it to a reader. From here on, it and all before it must survive.</summary>
internal sealed record Promised(long Commit) : DiskEvent;
