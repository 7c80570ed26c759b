namespace ActorXml.Core.Documents;

/// <summary>
/// The ways in which the value index files a node. Untyped text compares as whatever it is compared with, so one value
/// may be filed in several. The numbers are part of the storage format.
/// </summary>
internal enum ValueOrder : byte
{
    /// <summary>Every value, by code points.</summary>
    Text = 0,

    /// <summary>A value that <c>normalize-space()</c> would change, by what it would give.</summary>
    Collapsed = 1,

    /// <summary>In a validated document, each name in a list of IDs or references.</summary>
    Token = 2,

    /// <summary>A short decimal. Every language and cast reads it as the same number, and no other short decimal is that double.</summary>
    Number = 3,

    /// <summary>Any other xs:double, such as <c>7e0</c>, <c>+7</c> or one of many digits. Whether it compares true is for the query to say.</summary>
    OtherNumber = 4,
    DateTime = 5,
    Date = 6,
    Time = 7,

    /// <summary>An element that holds more than one text node. It is filed without its value, which any search must look at.</summary>
    Composite = 8,
}
