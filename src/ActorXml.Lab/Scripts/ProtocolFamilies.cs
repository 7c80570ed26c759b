using ActorXml.Core.Protocols;

namespace ActorXml.Lab.Scripts;

/// <summary>The names by which a script expects one outcome of several protocols.</summary>
internal static class ProtocolFamilies
{
    private static readonly Protocol[] TwoPhase = [Protocol.Doc2PL, Protocol.Node2PL, Protocol.NO2PL, Protocol.OO2PL];
    private static readonly Protocol[] TaDom = [Protocol.TaDom2, Protocol.TaDom2Plus, Protocol.TaDom3, Protocol.TaDom3Plus];
    private static readonly Protocol[] Granular = [Protocol.Rix, Protocol.RixPlus, Protocol.Irix, Protocol.IrixPlus, Protocol.Urix];

    /// <summary>Largest first.</summary>
    public static IReadOnlyList<(string Name, Protocol[] Members)> All { get; } =
    [
        ("locking", [.. TwoPhase, .. TaDom, .. Granular]),
        ("hierarchical", [.. TaDom, .. Granular]),
        ("mgl", Granular),
        ("tadom", TaDom),
        ("2pl", TwoPhase),
        ("ordering", [Protocol.Xto, Protocol.Xco]),
    ];

    public static Protocol[] Parse(string name)
    {
        try
        {
            return All.FirstOrDefault(family => family.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Members ?? [ProtocolChoice.Parse(name)];
        }
        catch (ActorXmlException unknown)
        {
            throw new ActorXmlException($"{unknown.Message} Their families are {string.Join(", ", All.Select(family => family.Name))}.");
        }
    }
}
