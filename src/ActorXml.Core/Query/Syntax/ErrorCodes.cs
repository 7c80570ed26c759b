namespace ActorXml.Core.Query;

/// <summary>The codes that many places raise. A code with one cause is written where it is raised.</summary>
internal static class ErrorCodes
{
    public const string Syntax = "XPST0003";
    public const string Type = "XPTY0004";
    public const string UnboundPrefix = "XPST0081";
    public const string Limit = "XPDY0130";
    public const string InvalidValue = "FORG0001";
    public const string NoTarget = "XUDY0027";

    /// <summary>Our own code for what the standards allow and this implementation does not do.</summary>
    public const string Unsupported = "AXQU0001";
}
