using System.Numerics;
using System.Runtime.InteropServices;

namespace ActorXml.Core.Protocols;

/// <summary>The holders of a crowded resource, by number and by claim. A request is compared once with a claim that thousands hold.</summary>
internal sealed class HolderIndex
{
    private const int MaxModes = 32;

    private readonly Dictionary<Claim, HashSet<long>>?[] _byMode = new Dictionary<Claim, HashSet<long>>?[MaxModes];

    public HolderIndex(Holder[] holders)
    {
        foreach (var (place, holder) in holders.Index())
        {
            Places[holder.Transaction] = place;
            foreach (var claim in holder.Claims)
                AddGrant(holder.Transaction, claim);
        }
    }

    /// <summary>Where the entry keeps each transaction.</summary>
    public Dictionary<long, int> Places { get; } = [];

    public void AddGrant(long transaction, in Claim claim) =>
        (CollectionsMarshal.GetValueRefOrAddDefault(_byMode[claim.Mode.Index] ??= [], claim, out _) ??= []).Add(transaction);

    public void RemoveGrants(in Holder holder)
    {
        for (int i = 0; i < holder.Count; i++)
        {
            var claim = holder[i];
            ref var claims = ref _byMode[claim.Mode.Index];
            if (claims?.GetValueOrDefault(claim) is not { } holders || !holders.Remove(holder.Transaction))
                continue;
            if (holders.Count == 0)
                claims.Remove(claim);

            // To go through a table takes as long as when it was at its fullest.
            if (holders.Count > 0 && IsSparse(holders.Count, holders.Capacity))
                holders.TrimExcess();
            if (IsSparse(claims.Count, claims.Capacity))
                claims.TrimExcess();
        }
    }

    public IEnumerable<Claim> ClaimsIn(uint modes) => _byMode.Where((claims, mode) => claims is not null && (modes & (1u << mode)) != 0).SelectMany(claims => claims!.Keys);

    /// <summary>The holders that a claim conflicts with, or null if there are none.</summary>
    public List<long>? InTheWayOf(in Claim claim, long claimant, int atMost)
    {
        HashSet<long>? found = null;
        for (uint modes = claim.Mode.ConflictsWith; modes != 0; modes &= modes - 1)
        {
            if (_byMode[BitOperations.TrailingZeroCount(modes)] is not { } claims)
                continue;
            foreach (var (held, holders) in claims)
            {
                if (!claim.Overlaps(held))
                    continue;
                foreach (long holder in holders)
                {
                    if (holder != claimant && (found ??= []).Add(holder) && found.Count == atMost)
                        return [.. found];
                }
            }
        }

        return found?.ToList();
    }

    private static bool IsSparse(int count, int capacity) => capacity > 64 + (8 * count);
}
