namespace ActorXml.Core.Documents;

/// <summary>
/// One step of a spelling: this byte, then a number if bit 0x40 is set, then counted bytes if bit 0x80 is set. Steps about
/// the tag come first. The others walk along the value, counting UTF-16 units; what they leave is written regularly.
/// The values are part of the storage format.
/// </summary>
internal enum SpellingOp : byte
{
    /// <summary>What follows is in a CDATA section, which the end of the value closes too.</summary>
    OpenCData = 0x01,
    CloseCData = 0x02,

    /// <summary>The attribute is left out, as long as the DTD supplies this value.</summary>
    Defaulted = 0x03,

    /// <summary>The attribute has the quote that the document's style does not.</summary>
    OtherQuote = 0x04,

    /// <summary>The element has an end tag even when it is empty.</summary>
    Paired = 0x05,

    /// <summary>The trivia is the place of the DOCTYPE.</summary>
    Doctype = 0x06,

    /// <summary>So many units, written regularly.</summary>
    Run = 0x41,

    /// <summary>The white space before an attribute, after a target, or before the end of a start tag.</summary>
    Space = 0x81,

    /// <summary>An attribute's equals sign with the white space around it.</summary>
    EqualsSign = 0x82,
    EndTagSpace = 0x83,

    /// <summary>While empty, the element is one tag, with this white space before the slash.</summary>
    SelfClosed = 0x84,

    /// <summary>The whole attribute value with spare spaces, good as long as the DTD makes them collapse.</summary>
    Padded = 0x85,

    /// <summary>So many units, written as this text.</summary>
    Literal = 0xC1,

    /// <summary>An entity with markup starts here: the length of its <see cref="Fingerprint"/>, then the hash and the reference.</summary>
    Entity = 0xC2,
}
