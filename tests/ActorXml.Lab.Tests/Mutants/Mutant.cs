using ActorXml.Core.Accesses;
using ActorXml.Core.Transactions;
using ActorXml.Embedded;
using ActorXml.Lab.Tests.Directed;
using ActorXml.Lab.Tests.Tables;

namespace ActorXml.Lab.Tests.Mutants;

/// <summary>One deliberate fault of the engine that lets a conflict through.</summary>
internal abstract record Mutant(string Name)
{
    public static Mutant[] All { get; } =
    [
        .. ModeTable.All.SelectMany(table => table.Cells).Where(cell => cell.Waits).Select(cell => new FlippedCell(cell)),
        .. Enum.GetValues<AccessKind>().Select(kind => new DroppedAccess(kind, null)),
        .. from kind in new[] { AccessKind.ReadValued, AccessKind.WriteValued } from facet in Enum.GetValues<Facet>().Skip(1) select new DroppedAccess(kind, facet),
    ];

    public abstract bool IsHuntedUnder(Setup setup);

    /// <summary>Gives the action that mends it again.</summary>
    public abstract Action Plant(Engine engine);
}

/// <summary>A request is granted where it should wait.</summary>
internal sealed record FlippedCell(Cell Cell) : Mutant($"{Cell}")
{
    /// <summary>A protocol that uses the table, and for locks on the tree an isolation in which no key lock stands in for them.</summary>
    public Setup Setup => Cell.Table.Name switch
    {
        "Axis" or "Document" or "List" => new(Protocol.TaDom3Plus),
        "Edge" => new(Protocol.TaDom3Plus, Isolation.RepeatableRead),
        "Jump" or "Structure" or "Content" => new(Protocol.OO2PL),
        "Mark" => new(Protocol.Xco),
        var protocol => new(Enum.Parse<Protocol>(protocol), Isolation.RepeatableRead),
    };

    public override bool IsHuntedUnder(Setup setup) => setup == Setup;

    public bool IsCaughtBy(BareSchedules schedules)
    {
        Cell.Flip();
        string slipped = schedules.FirstThatSlipsThrough(Cell.Requested.Variants, Cell.Held.Variants);
        Cell.Flip();
        return slipped is not null;
    }

    public override Action Plant(Engine engine)
    {
        Cell.Flip();
        return Cell.Flip;
    }
}

/// <summary>One kind of access is never noted. The invariant cannot see that, so only a wrong result can show it.</summary>
internal sealed record DroppedAccess(AccessKind Kind, Facet? Facet) : Mutant($"Access: {Kind} {Facet}".TrimEnd())
{
    public bool Drops(Access access) => access.Kind == Kind && (Facet is null || NameKey.FacetOf(access.Key) == Facet);

    /// <summary>All protocols get the same accesses. Only a snapshot lets a stepped run put a commit between another's check of validity and its commit.</summary>
    public override bool IsHuntedUnder(Setup setup) => setup is { Protocol: Protocol.TaDom3Plus or Protocol.Optimistic, Isolation: Isolation.Serializable, LockDepth: null };

    public override Action Plant(Engine engine)
    {
        engine.Events.Evaluated += Drop;
        return () => engine.Events.Evaluated -= Drop;
    }

    private void Drop(long transaction, Evaluation evaluation) => evaluation.Passes.ForEach(pass => pass.Log.Forget(Drops));
}
