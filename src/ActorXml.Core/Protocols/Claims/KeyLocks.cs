using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Protocols;

/// <summary>The modes in which one protocol claims names and values.</summary>
/// <param name="Read">For a search.</param>
/// <param name="Update">For a search whose result is about to be changed.</param>
/// <param name="SharedWrite">For a name or value that many nodes may gain or lose at once.</param>
/// <param name="ExclusiveWrite">For an ID, or an attribute's name on one element.</param>
internal sealed record KeyModes(LockMode Read, LockMode Update, Func<Access, LockMode> SharedWrite, Func<Access, LockMode> ExclusiveWrite)
{
    public static readonly LockMode[] AxisTable = LockMode.Table(("R", "R"), ("U", "R"), ("W", "W"), ("X", ""));
    public static readonly LockMode[] JumpTable = LockMode.Table(("IDJ", "IDJ"), ("IDU", "IDJ"), ("IDW", "IDW"), ("IDI", ""), ("IDD", ""));

    /// <summary>Haustein's value-based axis locks.</summary>
    public static KeyModes Axis { get; } = new(AxisTable[0], AxisTable[1], _ => AxisTable[2], _ => AxisTable[3]);

    /// <summary>Helmer's locks for jumps by ID, which also guard jumps through the other indexes.</summary>
    public static KeyModes Jump { get; } = new(JumpTable[0], JumpTable[1], _ => JumpTable[2], write => JumpTable[write.Removes ? 4 : 3]);
}

/// <summary>One transaction's claims on names and values in one document. They guard what was searched for, found or not.</summary>
internal sealed class KeyLocks(KeyModes modes, Thresholds thresholds)
{
    private const int MaxKept = 128;

    private static readonly Region Everywhere = new(Axis.DescendantOrSelf, Label.Document);

    private readonly HashSet<Claim> _held = new(17);
    private int _written;

    public void Lock(in Access access, List<Claim> claims)
    {
        var read = access.ForUpdate ? modes.Update : modes.Read;
        if (access is { Kind: AccessKind.ReadNamed or AccessKind.WriteNamed, Axis: Axis.Attribute })
        {
            Add(new(new(ResourceKind.AttributeName, access.Label, access.Key), access.IsWrite ? modes.ExclusiveWrite(access) : read) { Name = access.Name }, claims);
            return;
        }

        var resource = new Resource(ResourceKind.Key, default, NameKey.InAnyNamespace(access.Key));
        var claim = new Claim(resource, access.IsWrite ? modes.SharedWrite(access) : read, access.Region) { Key = access.Key, Name = access.Name, Values = access.Values };
        if (access.IsWrite && thresholds.WrittenKeys.IsCrossedBy(_written))
            claim = claim with { Region = Everywhere, Values = null };
        else if (access.IsId)
            claim = claim with { Region = Everywhere, Mode = modes.ExclusiveWrite(access) };
        if (Add(claim, claims) && access.IsWrite)
            _written++;
    }

    /// <summary>Claims the end of a child list. Those who append share it, and so do those who read it.</summary>
    public void LockEnd(Label parent, Right right, List<Claim> claims) =>
        Add(new(new(ResourceKind.ListEnd, parent), right switch { Right.Write => modes.SharedWrite(default), Right.Update => modes.Update, _ => modes.Read }), claims);

    /// <summary>Forgets every claim, unless there were so many that the table is too large to keep.</summary>
    public bool TryReset()
    {
        if (_held.Count > MaxKept)
            return false;
        _held.Clear();
        _written = 0;
        return true;
    }

    /// <summary>Claims every attribute name of an element, for conversions that give up a lock on its attribute list.</summary>
    public void LockAnyAttribute(Label element, bool write, List<Claim> claims) =>
        Add(new(new(ResourceKind.AttributeName, element), write ? modes.SharedWrite(default) : modes.Read), claims);

    private bool Add(in Claim claim, List<Claim> claims)
    {
        bool added = _held.Add(claim);
        if (added)
            claims.Add(claim);
        return added;
    }
}
