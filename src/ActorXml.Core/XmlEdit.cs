namespace ActorXml;

/// <summary>What an <see cref="XmlEdit"/> did to its node.</summary>
public enum XmlEditKind
{
    /// <summary>The node is new. The new value is its XML, or the value of an attribute or a text.</summary>
    Insert = 0,

    /// <summary>The node is gone. The old value is what it was.</summary>
    Delete = 1,

    /// <summary>Its value changed. At the path <c>/</c>, that is the XML declaration and the DOCTYPE.</summary>
    Update = 2,

    /// <summary>The values are its old and its new name.</summary>
    Rename = 3,

    /// <summary>The values are its old and its new path.</summary>
    Move = 4,

    /// <summary>Only indentation or spelling changed, in or below it. It is listed only if nothing else changed, and has no values.</summary>
    Layout = 5,

    /// <summary>The whole document was imported. It has no values.</summary>
    Import = 6,
}

/// <summary>One thing that a change did.</summary>
/// <param name="Kind">What it did.</param>
/// <param name="Path">To which node, by names and keys, such as <c>/shop/order[@id='o7']/@status</c>. A new node's is its path afterwards, and any other's its path before.</param>
/// <param name="OldValue">Null if there was none. A value is cut after 1,048,576 characters, and then ends in an ellipsis.</param>
/// <param name="NewValue">Null if there is none.</param>
public sealed record XmlEdit(XmlEditKind Kind, string Path, string? OldValue, string? NewValue)
{
    /// <summary>One line for people, in which long values are cut short.</summary>
    public override string ToString()
    {
        string[] values = Core.Excerpts.Of(OldValue, NewValue);
        string head = $"{Kind.ToString().ToLowerInvariant()} {Path}";
        return (OldValue, NewValue) switch
        {
            (null, null) => head,
            (null, _) => $"{head}: {values[1]}",
            (_, null) => $"{head}: {values[0]}",
            _ => $"{head}: {values[0]} -> {values[1]}",
        };
    }
}
