using ActorXml.Core.Accesses;
using ActorXml.Core.Protocols;
using ActorXml.Lab.Tests.Tables;

namespace ActorXml.Lab.Tests.Mutants;

/// <summary>Why a mutant cannot matter. A schedule that catches an excused mutant fails the run, since the reason is then wrong.</summary>
internal static class Excuses
{
    public static string For(Mutant mutant) => mutant switch
    {
        FlippedCell { Cell: var cell } when !cell.Requested.Meaning.EndangersData(cell.Held.Meaning) => "neither mode writes what the other uses: the wait only keeps a deadlock away",
        FlippedCell { Cell: { Table.Converts: true } cell } when !CanBeAskedFor(cell) => "the mode comes only of converting one that cannot be held beside the other",
        FlippedCell { Cell: { Table.Name: "Axis" or "Jump" } cell } when AreWritesOfOneKey(cell) => "two writes of one key commute, and only two of one ID are meant to meet",
        DroppedAccess { Kind: AccessKind.ReadNode } => "the read that led to a node meets its deletion too, which is why Helmer's protocols take no lock for this one",
        _ => null,
    };

    private static bool AreWritesOfOneKey(Cell cell) =>
        new[] { cell.Requested, cell.Held }.Select(mode => (mode.Meaning.Rights[0], mode.Meaning.Intentions[0])).ToHashSet().SetEquals([(Right.Write, Right.None), (Right.None, Right.Write)]);

    private static bool CanBeAskedFor(Cell cell)
    {
        var table = cell.Table;
        var modes = Enum.TryParse<Protocol>(table.Name, out var protocol) ? TreeModes.Of(protocol) : TreeModes.Edges;
        var requests = modes.Node.Concat(modes.Level).Concat(modes.Subtree).Concat(table.Modes.Select(mode => mode.Tree.ParentMode)).OfType<TreeMode>().Select(mode => table[mode]).ToList();
        var beside = table.Modes.Where(mode => !mode.Meaning.WaitsFor(cell.Held.Meaning) || !cell.Held.Meaning.WaitsFor(mode.Meaning));
        return requests.Contains(cell.Requested) || beside.Any(earlier => requests.Exists(request => table.ConversionOf(request, earlier).Result == cell.Requested));
    }
}
