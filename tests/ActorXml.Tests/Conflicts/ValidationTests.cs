using System.Text;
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
        var one = new Bound(Ordinal.OfNumber(1));
        ValueSet?[] written = [null, .. ((string[])["1", "1.0", "1e0", " 1", "2", "x"]).Select(text => new WrittenValue(Encoding.UTF8.GetBytes(text), comesOrGoes: text != "2"))];
        ValueSet?[] searched =
        [
            null, ValueRange.Presence, TextRange.EqualTo([(byte)'1']), TextRange.StartingWith([(byte)'1']), new CollapsedText([(byte)'1']),
            new OrdinalRange(ValueOrder.Number, one, one), new OrdinalRange(ValueOrder.Number, one, one) { GuardsUnordered = true }, new OrdinalRange(ValueOrder.Number, one, Bound.Highest),
        ];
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
            var kind = random.Next(3) > 0 ? kinds[random.Next(firstKind, kinds.Length)] : firstKind == 0 ? AccessKind.ReadValued : AccessKind.WriteValued;
            var values = kind == AccessKind.WriteValued ? written[random.Next(written.Length)] : kind == AccessKind.ReadValued ? searched[random.Next(searched.Length)] : null;
            long key = NameKey.Of(Facet.ElementValue, random.Next(4) == 0 ? "a" : "b", random.Next(3) switch { 0 => null, 1 => "", _ => "urn:x" });
            return new(kind, label) { Key = key, Values = values, Axis = (Axis)random.Next(13), Edge = (Edge)random.Next(4), IsId = values is WrittenValue && random.Next(2) == 0 };
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Many_accesses_against_many_writes_take_few_comparisons_and_still_find_the_conflict(bool writeComesLast)
    {
        const int Count = 20_000;
        var (root, validation) = (Label.Document.Child(0), new DocumentValidation(new()));
        for (int i = 0; i < Count; i++)
        {
            Assert.True(validation.AddAccesses([new(AccessKind.ReadSubtree, root.Child(2 * i))]));
            Assert.True(validation.AddCommitted([new(AccessKind.SetValue, root.Child(2 * i + 1).Child(0))]));
        }

        Assert.InRange(validation.Comparisons, 1, Count);
        Assert.False(writeComesLast ? validation.AddCommitted([new(AccessKind.Insert, root.Child(0).Child(5))]) : validation.AddAccesses([new(AccessKind.ReadSubtree, root.Child(1))]));
    }
}
