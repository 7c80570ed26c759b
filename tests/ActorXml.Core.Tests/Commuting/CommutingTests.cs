// Every protocol lets a transaction commit after another if none of its accesses meets that one's writes. This is right only
// if the transaction would then have done just the same. So for each such pair of operations, the second is also run after
// the first, and must give the same result and the same document. A read that was made but not noted shows as a difference.

using ActorXml.Core.Accesses;
using Xunit.Abstractions;

namespace ActorXml.Core.Tests.Commuting;

public sealed class CommutingTests(ITestOutputHelper output)
{
    private const int QuickPairs = 1500, LongerTransactions = 600, MaxReported = 8;

    public static TheoryData<string> Documents => [.. Specimen.All.Keys];

    /// <summary>With ACTORXML_SEEDS set to anything, it takes every pair and not a sample.</summary>
    [Theory]
    [MemberData(nameof(Documents))]
    public void An_operation_that_meets_no_write_does_the_same_after_it(string document)
    {
        var specimen = Specimen.All[document];
        foreach (var settings in new Settings[] { new(MaxReads: 2000, AppendsCommute: true), new(MaxReads: 2, AppendsCommute: false) })
        {
            var pairs = IndependentPairs(specimen, settings);
            if (Environment.GetEnvironmentVariable("ACTORXML_SEEDS") is null)
                pairs = [.. pairs.Where((_, index) => index % (1 + (pairs.Count / QuickPairs)) == 0)];
            output.WriteLine($"{document}, {settings}: {pairs.Count} pairs");

            Assert.InRange(pairs.Count, QuickPairs / 2, int.MaxValue);
            string[] differences = [.. pairs.Select(Difference).OfType<string>().Take(MaxReported)];
            Assert.True(differences.Length == 0, string.Join("\n\n", differences));
        }
    }

    [Theory]
    [InlineData("defaults", (int)AccessKind.ReadName)]
    [InlineData("ids", (int)AccessKind.ReadValued)]
    [InlineData("dtd", (int)AccessKind.ReadEdge)]
    public void A_kind_of_read_that_goes_unnoted_is_found(string document, int kind) =>
        Assert.Contains(IndependentPairs(Specimen.All[document], new(2000, true, (AccessKind)kind)), pair => Difference(pair) is not null);

    private static List<(Trial First, Trial Second)> IndependentPairs(Specimen specimen, Settings settings)
    {
        var start = specimen.Load();
        var operations = Operations.On(specimen, start);
        var firsts = operations.Select(operation => new Trial([operation], start, settings, number: 1)).Where(trial => trial.Writes.Length > 0).ToList();
        var seconds = operations.Select(operation => new[] { operation }).Concat(OnOwnEdits(operations, firsts)).Select(steps => new Trial(steps, start, settings, number: 2)).ToList();
        return [.. from first in firsts from second in seconds where !AccessConflict.AnyAffected(second.Accesses, first.Writes) select (first, second)];
    }

    /// <summary>An edit, and then something at or above its node, which meets the transaction's own work.</summary>
    private static IEnumerable<Operation[]> OnOwnEdits(List<Operation> operations, List<Trial> edits)
    {
        var random = new Random(1);
        for (int made = 0; made < LongerTransactions; made++)
        {
            var edit = edits[random.Next(edits.Count)].Operations[0];
            var near = operations.FindAll(operation => operation.Context.Contains(edit.Context));
            yield return [edit, near[random.Next(near.Count)]];
        }
    }

    private static string Difference((Trial First, Trial Second) pair)
    {
        var (first, second) = pair;
        var serial = second.Again(first.End);
        string beside = second.OutcomeIn(first.End), after = serial.OutcomeIn(first.End);
        return beside == after ? null : $"After '{first}', '{second}' gives\n  {after}\nbut beside it\n  {beside}";
    }
}
