namespace ActorXml.Cli.Contest;

/// <summary>The groups in which the contest shows the protocols.</summary>
internal static class Families
{
    public static IReadOnlyList<Protocol> TaDom { get; } = [Protocol.TaDom2, Protocol.TaDom2Plus, Protocol.TaDom3, Protocol.TaDom3Plus];

    public static IReadOnlyList<Protocol> MultiGranularity { get; } = [Protocol.Rix, Protocol.RixPlus, Protocol.Irix, Protocol.IrixPlus, Protocol.Urix];

    public static IEnumerable<Protocol> InOrder(IEnumerable<Protocol> protocols) => TaDom.Concat(MultiGranularity).Concat(Enum.GetValues<Protocol>()).Intersect(protocols);

    public static string ShortName(this Protocol protocol) => $"{protocol}".Replace("Plus", "+", StringComparison.Ordinal);
}
