using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;

namespace ActorXml.Tests.Conflicts;

public sealed class ValidationTests
{
    [Fact]
    public void The_filter_lets_every_conflict_through()
    {
        const int Seed = 6;
        var random = new Random(Seed);
        var kinds = Enum.GetValues<AccessKind>();
        int conflicts = 0;
        for (int round = 0; round < 100_000; round++)
        {
            var (access, write) = (Next(0), Next((int)AccessKind.SetValue));
            if (!AccessConflict.IsAffected(access, write))
                continue;
            conflicts++;
            AccessFilter accessFirst = new(), writeFirst = new();
            Assert.True(!accessFirst.AddAccess(access) && accessFirst.AddWrite(write) && !writeFirst.AddWrite(write) && writeFirst.AddAccess(access), $"seed {Seed}, round {round}");
        }

        Assert.InRange(conflicts, 1000, 50_000);

        Access Next(int firstKind)
        {
            var label = Label.Document.Child(0);
            for (int depth = random.Next(3); depth > 0; depth--)
                label = label.Child(random.Next(2) * 300);
            label = random.Next(8) switch { 0 => label.Reserved.Child(0), 1 when firstKind == 0 => Label.Document, _ => label };
            return new(kinds[random.Next(firstKind, kinds.Length)], label) { Key = random.Next(2), Axis = (Axis)random.Next(13), Edge = (Edge)random.Next(4), IsId = random.Next(2) == 0 };
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Many_accesses_against_many_writes_take_few_comparisons_and_still_find_the_conflict(bool writeComesLast)
    {
        const int Count = 20_000;
        var (root, validation) = (Label.Document.Child(0), new DocumentValidation());
        for (int i = 0; i < Count; i++)
        {
            Assert.True(validation.AddAccesses([new(AccessKind.ReadSubtree, root.Child(2 * i))]));
            Assert.True(validation.AddCommitted([new(AccessKind.SetValue, root.Child(2 * i + 1).Child(0))]));
        }

        Assert.InRange(validation.Comparisons, 1, Count);
        Assert.False(writeComesLast ? validation.AddCommitted([new(AccessKind.Insert, root.Child(0).Child(5))]) : validation.AddAccesses([new(AccessKind.ReadSubtree, root.Child(1))]));
    }
}
