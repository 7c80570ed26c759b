namespace ActorXml.Core.Documents;

/// <summary>What a message says of input that is past one of the <see cref="XmlLimits"/>.</summary>
internal static class LimitFaults
{
    public static string TextLength(int limit) => Past("one piece of text has more characters", nameof(XmlLimits.MaxTextLength), limit);

    public static string Depth(int limit) => Past("elements nest more deeply", nameof(XmlLimits.MaxDepth), limit);

    public static string Expansion(long limit) => Past("entities and defaults expand to more characters", nameof(XmlLimits.MaxEntityExpansion), limit);

    public static string ModelNesting(int limit) => Past("a content model nests more deeply", nameof(XmlLimits.MaxExpressionNesting), limit);

    private static string Past(string what, string name, long limit) => FormattableString.Invariant($"{what} than the limit {name} allows ({limit:N0})");
}
