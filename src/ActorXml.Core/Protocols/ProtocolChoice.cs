namespace ActorXml.Core.Protocols;

/// <summary>A protocol with its options, each null where the user set none.</summary>
internal sealed record ProtocolChoice(Protocol Protocol, int? LockDepth = null, int? LockEscalation = null, XcoVariant? XcoVariant = null)
{
    /// <summary>Reads a protocol's name in any case, with "+" for "Plus".</summary>
    public static Protocol Parse(string name) =>
        Enum.GetValues<Protocol>().Cast<Protocol?>().FirstOrDefault(known => string.Equals($"{known}", name.Replace("+", "Plus", StringComparison.Ordinal), StringComparison.OrdinalIgnoreCase))
        ?? throw Unknown(name);

    public ConcurrencyControl Create()
    {
        ConcurrencyControl control = Protocol switch
        {
            Protocol.Doc2PL or Protocol.Node2PL or Protocol.NO2PL or Protocol.OO2PL => new PointerLocking(Protocol),
            Protocol.Xto => new MarkOrdering(null),
            Protocol.Xco => new MarkOrdering(XcoVariant ?? ActorXml.XcoVariant.IgnoreBoth),
            Protocol.Optimistic => new OptimisticControl(),
            _ when Enum.IsDefined(Protocol) => new HierarchicalLocking(TreeModes.Of(Protocol), LockDepth, LockEscalation),
            _ => throw Unknown($"{Protocol}"),
        };
        const string hierarchical = "the taDOM and multi-granularity protocols";
        RefuseIf(LockDepth is not null && control is not HierarchicalLocking, nameof(LockDepth), hierarchical);
        RefuseIf(LockEscalation is not null && control is not HierarchicalLocking, nameof(LockEscalation), hierarchical);
        RefuseIf(XcoVariant is not null && Protocol != Protocol.Xco, nameof(XcoVariant), nameof(Protocol.Xco));
        return LockDepth < 0 || LockEscalation < 1 || (XcoVariant is { } variant && !Enum.IsDefined(variant))
            ? throw new ActorXmlException($"{nameof(LockDepth)} must be at least 0, {nameof(LockEscalation)} at least 1, and {nameof(XcoVariant)} one of its four values.")
            : control;
    }

    private static ActorXmlException Unknown(string name) => new($"There is no protocol '{name}'. The protocols are {string.Join(", ", Enum.GetNames<Protocol>())}.");

    private void RefuseIf(bool misplaced, string option, string belongsTo)
    {
        if (misplaced)
            throw new ActorXmlException($"The option {option} does not apply to {Protocol}. It belongs to {belongsTo}.");
    }
}
