using ActorXml.Core.Accesses;
using ActorXml.Core.Protocols;

namespace ActorXml.Embedded;

/// <summary>
/// The buffers that a transaction plans its claims in. One operation runs at a time, and its claims are back before the
/// next are planned, so they serve all its operations, and after a commit the next transaction on the same thread.
/// </summary>
internal sealed class Workspace(ConcurrencyControl protocol, Isolation isolation)
{
    private const int MaxKept = 256;

    [ThreadStatic]
    private static Workspace? _spare;

    private readonly (ConcurrencyControl Protocol, Isolation Isolation) _use = (protocol, isolation);
    private IClaimPlanner? _firstPlanner;
    private bool _isPlannerTaken;

    public List<Access> Accesses { get; } = new(12);

    public List<Claim> Claims { get; } = new(12);

    public static Workspace Take(ConcurrencyControl protocol, Isolation isolation)
    {
        var spare = _spare;
        _spare = null;
        return spare is not null && spare._use == (protocol, isolation) ? spare : new(protocol, isolation);
    }

    /// <summary>A planner that holds nothing, for one more document.</summary>
    public IClaimPlanner NewPlanner()
    {
        if (_isPlannerTaken)
            return _use.Protocol.NewPlanner(_use.Isolation);
        _isPlannerTaken = true;
        return _firstPlanner ??= _use.Protocol.NewPlanner(_use.Isolation);
    }

    /// <summary>Only for a transaction that has no request open and will plan no more. After an abort, an owner may still hold its claims.</summary>
    public void Return()
    {
        if (Accesses.Capacity > MaxKept || Claims.Capacity > MaxKept)
            return;
        if (_firstPlanner?.TryReset() == false)
            _firstPlanner = null;
        (_isPlannerTaken, _spare) = (false, this);
    }
}
