namespace ActorXml;

/// <summary>What made a new version of a document.</summary>
public enum XmlChangeKind
{
    /// <summary>An ordinary transaction.</summary>
    Commit = 0,

    /// <summary>An import, which created or replaced the document.</summary>
    Import = 1,

    /// <summary>A cooperative step.</summary>
    Step = 2,

    /// <summary>An undo of cooperative steps, or the abort of an author's work.</summary>
    Undo = 3,

    /// <summary>The document got another name. Its content is as before.</summary>
    Rename = 4,

    /// <summary>A schema was bound, changed or removed. The content is as before.</summary>
    Schema = 5,

    /// <summary>The name has no document any more. Only the feed of the whole store has this.</summary>
    Drop = 6,
}
