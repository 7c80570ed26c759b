namespace ActorXml.Core.Query;

internal enum Language
{
    XPath1,

    /// <summary>Includes the statements of the XQuery Update Facility.</summary>
    XQuery,
}
