using ActorXml.Core.Protocols;

namespace ActorXml.Lab.Tests.Tables;

/// <summary>Derives every cell of every protocol from what its modes mean, and holds the engine's tables to that.</summary>
public sealed class TableTests
{
    [Fact]
    public void A_request_waits_exactly_where_the_meanings_clash() => Assert.Empty(ModeTable.All.SelectMany(table => table.Cells).Where(cell => !cell.IsAsItMeans).Select(cell => $"{cell}"));

    [Fact]
    public void A_conversion_gives_the_weakest_mode_that_covers_both_or_fans_out() => Assert.Empty(
        ModeTable.All.Where(table => table.Converts).SelectMany(table => table.Cells).Where(cell => !cell.Table.ConvertsAsItMeans(cell.Requested, cell.Held)).Select(cell => $"{cell}"));

    [Fact]
    public void The_parent_announces_all_that_a_mode_does()
    {
        foreach (var table in Hierarchical())
        {
            Assert.All(table.Modes, mode =>
            {
                var onParent = table[mode.Tree.ParentMode].Meaning;
                string needed = mode.Meaning.Rights[0] == Right.Write ? "-ww" : mode.Meaning.Intentions.Contains(Right.Write) ? "-rw" : "-rr";
                Assert.True(onParent.Covers(Meaning.Of("---", needed)) && onParent.Rights[1] == Right.None, $"{table}: {mode}");
            });
        }
    }

    [Fact]
    public void A_request_gets_a_mode_with_the_right_that_it_asks_for()
    {
        foreach (var (protocol, table) in ModeTable.Hierarchical.Zip(Hierarchical()))
        {
            var modes = TreeModes.Of(protocol);
            foreach (var (right, letter) in new[] { (Right.Read, 'r'), (Right.Update, 'u'), (Right.Write, 'w') })
            {
                // Under Urix a node changes only with its subtree, so the intention to read is enough to keep it.
                bool keepsNode = protocol == Protocol.Urix && right == Right.Read;
                Assert.True(keepsNode || table[modes.Node[(int)right]].Meaning.Covers(Meaning.Of($"{letter}--")), $"{table}: {right} of a node");
                Assert.True(table[modes.Level[(int)right]].Meaning.Covers(Meaning.Of($"{letter}{letter}-")), $"{table}: {right} of a level");
                Assert.True(table[modes.Subtree[(int)right]].Meaning.Covers(Meaning.Of(new(letter, 3))), $"{table}: {right} of a subtree");
            }
        }
    }

    private static IEnumerable<ModeTable> Hierarchical() => ModeTable.All.Take(ModeTable.Hierarchical.Length);
}
