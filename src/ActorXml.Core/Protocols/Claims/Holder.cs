using System.Runtime.InteropServices;

namespace ActorXml.Core.Protocols;

/// <summary>What one transaction has been granted on one resource. On a name, that can be thousands of values.</summary>
internal struct Holder(long transaction, in Claim claim, int step)
{
    private Grant _first = new(claim, step);
    private List<Grant>? _later;
    private uint _modes = claim.Mode.Bit;

    public readonly long Transaction => transaction;

    public readonly int Count => 1 + (_later?.Count ?? 0);

    public readonly IEnumerable<Claim> Claims => (_later ?? []).Select(grant => grant.Claim).Prepend(_first.Claim);

    public readonly Claim this[int index] => index == 0 ? _first.Claim : _later![index - 1].Claim;

    /// <summary>A grant takes the place of the last one if it converts it, or is the same again.</summary>
    public void Add(in Claim claim, int step)
    {
        _modes |= claim.Mode.Bit;
        ref var last = ref _later is null ? ref _first : ref CollectionsMarshal.AsSpan(_later)[^1];
        if (claim.Mode.Replaces || last.Claim == claim)
            last = new(claim, step);
        else
            (_later ??= new(claim.Values is null ? 1 : 3)).Add(new(claim, step));
    }

    /// <summary>The mode of a grant that another transaction's claim conflicts with, if there is one.</summary>
    public readonly LockMode? ModeInTheWayOf(in Claim claim)
    {
        if ((claim.Mode.ConflictsWith & _modes) == 0)
            return null;
        if (claim.ConflictsWith(_first.Claim))
            return _first.Claim.Mode;
        foreach (ref readonly var grant in CollectionsMarshal.AsSpan(_later))
        {
            if (claim.ConflictsWith(grant.Claim))
                return grant.Claim.Mode;
        }

        return null;
    }

    /// <summary>Tells a batch of every mark that its claim meets here.</summary>
    public readonly void Report(in Claim claim, ClaimBatch batch)
    {
        for (int i = -1; i < (_later?.Count ?? 0) && (claim.Mode.ConflictsWith & _modes) != 0; i++)
        {
            var grant = i < 0 ? _first : _later![i];
            if (claim.ConflictsWith(grant.Claim))
                (batch.Conflicts ??= []).Add(new(claim, transaction, grant.Claim.Mode, grant.Step));
        }
    }

    private readonly record struct Grant(Claim Claim, int Step);
}
